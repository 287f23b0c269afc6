import errno
import runpy

import numba
import pytest
from numba.core import event
from numba.core.caching import IndexDataCacheFile

import aedmodel
from aedmodel.runtime import notices
from aedmodel.runtime.compiling import awaits_caching

SOURCE = """
from aedmodel.runtime.compiling import kernel

@kernel()
def double(x):
    return 2 * x
"""


@pytest.fixture
def hits(tmp_path, monkeypatch):
    """Define and call a kernel, as a new process would. Returns whether the cache served it."""
    (tmp_path / "kernels.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def call():
        double = runpy.run_path(str(tmp_path / "kernels.py"), run_name=__name__)["double"]
        assert double(2) == 4
        return bool(double.stats.cache_hits)

    return call


def test_kernels_run_where_nothing_is_writable(hits, tmp_path, monkeypatch):
    # A file in a folder's place stops even root.
    (tmp_path / "__pycache__").touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    assert not hits()


def test_kernels_run_on_a_full_disk(hits, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert not hits()


def test_a_cache_of_another_release_or_unreadable_is_made_anew(hits, tmp_path, monkeypatch):
    assert (hits(), hits()) == (False, True)
    monkeypatch.setattr(aedmodel, "__version__", "99")
    assert (hits(), hits()) == (False, True)
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes().replace(b"numba.core.types", b"since.then.moved"))
    assert (hits(), hits()) == (False, True)


def test_work_that_waits_for_a_kernel_does_not_seem_stalled(caplog, monkeypatch):
    monkeypatch.setattr(notices, "PROGRESS_SECONDS", 0)
    progress = notices.Progress("ils")
    dispatcher = numba.njit(lambda: None)
    with caplog.at_level("INFO", "aedmodel"):
        with event.trigger_event("numba:compile", data={"dispatcher": dispatcher}):
            progress.update("coverage 30%")
        progress.update("coverage 31%")
    assert caplog.messages == ["  ils: compiling its kernels (0 s)", "  ils: coverage 31% (0 s)"]


def test_a_kernel_awaits_caching_until_any_process_has_compiled_it(hits, tmp_path):
    def awaits():
        kernels = runpy.run_path(str(tmp_path / "kernels.py"), run_name=__name__)
        return awaits_caching(kernels["double"])

    assert (awaits(), hits(), awaits()) == (True, False, False)

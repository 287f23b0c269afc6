import os
import subprocess
import sys
from functools import partial

import pytest

from aedmodel.runtime.aside import aside


def test_work_is_done_in_another_process_whatever_it_prints():
    with aside(partial(print, "noise")) as other:
        found = other.call(os.getpid)()
    assert isinstance(found, int) and found != os.getpid()


def test_a_failure_leaves_the_work_to_the_caller(monkeypatch, tmp_path):
    for warm_up, work in ((sys.exit, os.getpid), (bool, partial(int, "x")), (bool, lambda: 1)):
        with aside(warm_up) as other:
            assert other.call(work)() is None
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with aside(bool) as other:
        assert other is None


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_fork_does_the_work_and_leaves_it_to_its_parent_if_it_dies():
    program = """
import os
from aedmodel.runtime.aside import forked
own = os.getpid()
print(forked(os.getpid)() != own, forked(lambda: os.getpid() == own or os._exit(1))())
"""
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"True", b"True"]

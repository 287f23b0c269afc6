"""One run, from its settings to its folder."""

from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from aedmodel.results.atomic import check_writable
from aedmodel.runtime.aside import Aside
from aedmodel.runtime.notices import collecting

if TYPE_CHECKING:
    import xarray as xr

    from aedmodel.config.schema.settings import Settings


def run_job(
    settings: "Settings", folder: Path, aside: Aside | None = None
) -> "tuple[xr.Dataset, Path]":
    """The result, and the folder that took its files. A run with an `aside` has cores to spare."""
    from aedmodel.solvers.ahead import compiling_ahead

    check_writable(folder)
    try:
        with compiling_ahead() if aside else nullcontext(bool) as wait_for_kernels:
            from aedmodel.folder import write_folder
            from aedmodel.pipeline import finish, prepare

            prepared = prepare(settings)
            wait_for_kernels()
        result = finish(prepared)
        del prepared  # The matrix is most of the memory.
        with collecting():
            return result, write_folder(result, folder, aside)
    finally:
        with suppress(OSError):
            folder.rmdir()  # only if nothing was written

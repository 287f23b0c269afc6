"""One run, from its settings to its folder and the terminal."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from aedmodel.notices import log
from aedmodel.results.atomic import check_writable

if TYPE_CHECKING:
    import xarray as xr

    from aedmodel.config.schema import Settings


def run_job(settings: "Settings", folder: Path) -> "xr.Dataset":
    from aedmodel.pipeline import run_pipeline
    from aedmodel.results.folder import write_folder

    check_writable(folder)
    try:
        result = run_pipeline(settings)
        write_folder(result, folder, settings.report.enabled, settings.report.tiles)
    finally:
        with suppress(OSError):
            folder.rmdir()  # only if nothing was written
    return result


@contextmanager
def showing_notices(prefix: str = "", file: logging.Handler | None = None) -> Iterator[None]:
    """Notices go to the terminal, each line after `prefix`, and to `file`, which is then closed."""
    terminal = logging.StreamHandler(sys.stderr)
    terminal.setFormatter(logging.Formatter(prefix.replace("%", "%%") + "%(message)s"))
    handlers, level, propagate = log.handlers, log.level, log.propagate
    log.handlers, log.propagate = [terminal, file] if file else [terminal], False
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.handlers, log.propagate = handlers, propagate
        log.setLevel(level)
        if file:
            file.close()

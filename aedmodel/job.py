"""One run, from its settings to its folder."""

from contextlib import suppress
from pathlib import Path

import xarray as xr

from aedmodel.config.schema import Settings
from aedmodel.pipeline import run_pipeline
from aedmodel.results.atomic import check_writable
from aedmodel.results.folder import write_folder


def run_job(settings: Settings, folder: Path) -> xr.Dataset:
    check_writable(folder)
    try:
        result = run_pipeline(settings)
        write_folder(result, folder, settings.report.enabled, settings.report.tiles)
    finally:
        with suppress(OSError):
            folder.rmdir()  # only if nothing was written
    return result

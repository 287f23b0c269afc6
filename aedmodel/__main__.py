"""The command line: arguments, errors and exit codes."""

import logging
import os
import sys
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from aedmodel.config import compose
from aedmodel.config.arguments import for_hydra
from aedmodel.errors import InputError
from aedmodel.notices import log

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


@hydra.main(config_path=str(compose.CONF), config_name="config", version_base="1.3")
def _single_run(config: DictConfig) -> None:
    settings = compose.settings_from(config)
    from aedmodel.job import run_job
    from aedmodel.results.terminal import result_lines

    folder = Path(HydraConfig.get().runtime.output_dir)
    result = run_job(settings, folder)
    print("\n".join(result_lines(result)))
    print(f"Files: {folder}")
    if result["status"] == "interrupted":
        raise KeyboardInterrupt


def main() -> None:
    handler = logging.StreamHandler(sys.stderr)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        _dispatch(sys.argv[1:])
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        print(
            f"Error: {error}. If that is the output folder, choose another with hydra.run.dir.",
            file=sys.stderr,
        )
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)


def _dispatch(arguments: list[str]) -> None:
    for flag, value in zip(arguments, [*arguments[1:], ""], strict=False):
        name, _, attached = flag.partition("=")
        if name in ("--config-dir", "-cd"):
            compose.check_not_hidden(Path(attached or value))
    compose.load_plugins(compose.plugins_named(arguments))
    # Hydra then raises its errors, and leaves the wording and the exit code to us.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    sys.argv[1:] = for_hydra(arguments)
    with compose.explained(arguments):
        _single_run()


if __name__ == "__main__":
    main()

"""The command line of an experiment that has sections and reads reference data."""

import argparse
import inspect
import os
from collections.abc import Callable, Mapping
from pathlib import Path


def parser_for(sections: Mapping[str, Callable], description: str) -> argparse.ArgumentParser:
    summaries = {name: inspect.getdoc(each).splitlines()[0] for name, each in sections.items()}
    parser = argparse.ArgumentParser(
        description=description,
        epilog="\n".join(f"{name:16}{summary}" for name, summary in summaries.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )

    def section(name: str) -> str:
        if name not in sections:
            raise argparse.ArgumentTypeError(f"{name} is none of {', '.join(sections)}")
        return name

    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    parser.add_argument(
        "sections", nargs="*", type=section, default=[*sections], help="default: all"
    )
    parser.add_argument("--data", type=Path, default=os.environ.get("AEDMODEL_DATA", beside))
    return parser

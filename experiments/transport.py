"""Assumed against true transport weights (not in the paper).

On straight lines a plan's coverage is linear in the weights, so the three single modes span every
fixed mix.
"""

from experiments.study.assumptions import assumed_against_true
from experiments.study.command import main
from experiments.study.finding import Finding
from experiments.study.request import Request

MODES = ("foot", "bike", "car")
MIXES = {
    "mixed": ["transport=mixed"],
    "equal": ["transport=mixed", *(f"transport.{mode}.weight={1 / 3}" for mode in MODES)],
    **{
        name: [f"transport={name}", *(f"transport.{m}.weight={int(m == name)}" for m in MODES)]
        for name in MODES
    },
    "logit": ["transport=logit"],
}


def study(request: Request) -> Finding:
    return assumed_against_true(request, "transport", MIXES, "transport weights")


if __name__ == "__main__":
    main("transport")

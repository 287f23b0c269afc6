"""Assumed against true coverage shape (Table 7)."""

from experiments.study.assumptions import assumed_against_true
from experiments.study.command import main
from experiments.study.finding import Finding
from experiments.study.request import Request

SHAPES = {name: [f"coverage={name}"] for name in ("linear", "sigmoid", "binary", "exponential")}


def study(request: Request) -> Finding:
    return assumed_against_true(request, "coverage", SHAPES, "coverage shape")


if __name__ == "__main__":
    main("shapes")

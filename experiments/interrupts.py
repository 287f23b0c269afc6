"""Ctrl-C at random moments of short solves: nothing may hang, and the next solve must be right.

    python -m experiments.interrupts [COUNT] [SEED]

Each batch runs in a new fork that has not imported Pyomo, and begins with `highs`. Only signals
that arrive during a solve count. It needs a system that can fork.
"""

import faulthandler
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from types import FrameType
from typing import Any

import numpy as np

import aedmodel

BATCH = 50
HANG_SECONDS = 300
FIRST = "first highs"
SOLVES: dict[str, dict[str, Any]] = {
    FIRST: {"solver": "highs", "reduce": False},
    "ils": {"solver": "ils", "gap": 0},
    "grasp": {"solver": "grasp", "iterations": 20},
    "highs": {"solver": "highs", "gap": 0},
    "highs, untouched": {"solver": "highs", "reduce": False},
}


def small_problem() -> tuple[aedmodel.Problem, float]:
    """One whose relaxation leaves a gap, so that `ils` makes many short rounds; and its optimum."""
    rng = np.random.default_rng(0)
    cover = rng.uniform(0.8, 1, (40, 16)) * (rng.random((40, 16)) < 0.25)
    plans = itertools.combinations(range(16), 4)
    return aedmodel.Problem(cover, n=4), max(cover[:, plan].max(axis=1).mean() for plan in plans)


def solve_and_time(kind: str) -> float:
    started = time.perf_counter()
    solution = aedmodel.solve(PROBLEM, threads=2, **SOLVES[kind])
    assert solution.status != "interrupted", "An earlier Ctrl-C was left over."
    assert abs(solution.objective - OPTIMUM) < 1e-6, f"{kind} is wrong after Ctrl-C."
    return time.perf_counter() - started


def interrupt(kind: str, seconds: float) -> bool:
    """Whether the signal ended the solve, and did not come just before or after it."""
    sent_at: list[str] = []

    def press(_: int, frame: FrameType | None) -> None:
        sent_at.append(repr(frame))
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGALRM, press)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        solution = aedmodel.solve(PROBLEM, threads=2, **SOLVES[kind])
        left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
        if not left and solution.status != "interrupted":
            # The signal is on its way, or never comes: a timer reads 0 in its last microsecond.
            time.sleep(1)
            assert not sent_at, f"{kind} lost the Ctrl-C that came at {sent_at[0]}."
    except KeyboardInterrupt:
        return False
    assert PROBLEM.allows(solution.sites) and threading.active_count() == 1
    return solution.status == "interrupted"


def batch(count: int, seed: tuple[int, int], first_seconds: float) -> Counter[str]:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rng, landed = np.random.default_rng(seed), Counter[str]()
    assert "pyomo" not in sys.modules
    seconds = {FIRST: first_seconds}
    for kind in itertools.chain([FIRST], itertools.cycle(list(SOLVES)[1:])):
        if landed.total() == count:
            break
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        span = seconds.get(kind) or solve_and_time(kind)
        landed[kind] += interrupt(kind, rng.uniform(1e-6, span))
        seconds[kind] = solve_and_time(kind)
    faulthandler.cancel_dump_traceback_later()
    return landed


def in_a_fork(work: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(work, *arguments).result()


def main(count: int = 2000, seed: int = 0) -> None:
    for kind in ("ils", "grasp"):
        solve_and_time(kind)
    first_seconds, landed = in_a_fork(solve_and_time, FIRST), Counter[str]()
    for number, done in enumerate(range(0, count, BATCH)):
        landed += in_a_fork(batch, min(BATCH, count - done), (seed, number), first_seconds)
        print(f"{landed.total()} interrupts, no hang: {dict(landed)}", flush=True)


PROBLEM, OPTIMUM = small_problem()

if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

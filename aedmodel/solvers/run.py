"""One solve: its settings, and the best plan and bound so far."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aedmodel.errors import InputError
from aedmodel.notices import Progress
from aedmodel.problem import Problem, site_indices

# Gaps below this are rounding: kernels hold coverage in float32, and MIP solvers have tolerances.
SMALLEST_GAP = 1e-6


@dataclass
class Run:
    """What a solver gets beside the problem. Whatever it has offered survives Ctrl-C."""

    problem: Problem
    solver: str
    time_limit: float | None
    gap: float
    seed: int
    threads: int
    iterations: int | None
    start: np.ndarray | None

    sites: np.ndarray | None = None
    objective: float = -np.inf
    bound: float = np.inf
    timed_out: bool = False
    # Set by a solver that keeps rules beyond the problem's own, so that tidying keeps them too.
    accepts: Callable[[np.ndarray], bool] | None = None
    history: list[tuple[float, float, float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._started = time.perf_counter()
        self._progress = Progress(self.solver)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return np.inf if self.time_limit is None else self.time_limit - self.seconds

    @property
    def proven(self) -> bool:
        """Whether the best plan is within the gap that was asked for."""
        slack = self.objective * max(self.gap, SMALLEST_GAP) + 1e-14
        return self.sites is not None and self.bound <= self.objective + slack

    def out_of_time(self) -> bool:
        """Ask only while work remains: a yes makes the status `time_limit`."""
        self.timed_out = self.timed_out or self.seconds_left <= 0
        if self.sites is not None:
            bound = f", at most {self.bound:.3%}" if np.isfinite(self.bound) else ""
            self._progress.update(f"coverage {self.objective:.3%}{bound}")
        return self.timed_out

    def offer(self, sites: Any, objective: float | None = None) -> None:
        """Keep these open sites, existing ones included, if they are the best so far.

        A solver that knows their objective to within rounding saves a pass by giving it.
        """
        problem = self.problem
        sites = site_indices(f"The plan of {self.solver}", sites, problem.coverage.shape[1])
        if not problem.allows(sites):
            raise InputError(
                f"Solver {self.solver} opened {len(np.setdiff1d(sites, problem.existing))} new "
                f"sites and closed {len(np.setdiff1d(problem.existing, sites))} existing ones, "
                f"which {problem} does not allow. List all open sites, existing ones included."
            )
        objective = problem.objective(sites) if objective is None else objective
        if objective > self.objective:
            self.sites, self.objective = sites, objective
            self._record()

    def prove(self, bound: float) -> None:
        """Note that no plan for the whole problem covers more than `bound`."""
        if bound < self.bound:
            self.bound = float(bound)
            self._record()

    def _record(self) -> None:
        if self.sites is not None:
            bound = min(self.bound, 1.0) if np.isfinite(self.bound) else np.nan
            self.history.append((self.seconds, self.objective, bound))

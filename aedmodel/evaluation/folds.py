"""Cross-validation: refit and plan again without each fold, then score the fold."""

from dataclasses import dataclass, replace

import numpy as np

from aedmodel.evaluation.scores import cover_of_arrests
from aedmodel.inputs.area import Area, Arrests
from aedmodel.notices import Progress, collecting
from aedmodel.planning.goals import Goal, Solve, make_plan
from aedmodel.planning.layout import Method, lay_out


@dataclass(frozen=True)
class Planner:
    """Everything between an area and its plan."""

    method: Method
    goal: Goal
    solve: Solve


def events(area: Area) -> Area:
    """The area with a row per arrest, so that a count can be split between folds."""
    return replace(area, arrests=area.arrests.take(area.arrests.weight > 0).one_by_one())


def random_folds(count: int, folds: int, rng: np.random.Generator) -> np.ndarray:
    return rng.permutation(count) % min(folds, count)


def period_folds(arrests: Arrests, folds: int) -> np.ndarray | None:
    """Consecutive periods of about equal size; None where the dates cannot give them.

    Two records of one call, or a patient's run of calls, then stay in one fold. Split between
    folds, they would pass for repeats that the plan had foreseen.
    """
    if arrests.dates is None or np.isnat(arrests.dates).any():
        return None
    _, date, counts = np.unique(arrests.dates, return_inverse=True, return_counts=True)
    middles = (np.cumsum(counts) - counts / 2) / len(arrests)
    _, fold = np.unique((middles * folds).astype(int)[date], return_inverse=True)
    return (
        fold if np.bincount(fold).max() <= max(2 * len(arrests) / folds, 1) and fold.any() else None
    )


def held_out_cover(area: Area, planner: Planner, fold: np.ndarray, label: str) -> np.ndarray:
    """Each arrest's coverage under the plan made without its fold."""
    cover = np.empty(len(fold))
    progress = Progress(label)
    for left_out in range(fold.max() + 1):
        training = replace(area, arrests=area.arrests.take(fold != left_out))
        with collecting(quiet=True):
            layout = lay_out(training, planner.method, planner.method.fit_risk(training))
            plan = make_plan(layout, planner.goal, planner.solve)
        if plan.solution.status == "interrupted":
            raise KeyboardInterrupt
        unseen = area.arrests.take(fold == left_out)
        cover[fold == left_out] = cover_of_arrests(plan.after, planner.method.reach, unseen)
        progress.update(f"fold {left_out + 1} of {fold.max() + 1}")
    return cover

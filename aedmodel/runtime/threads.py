"""How many cores to use, and how to spread kernels over them."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import TypeVar

from aedmodel.runtime.cgroups import cpu_quota
from aedmodel.runtime.interrupts import Task, check_interrupt, interruptible

Item = TypeVar("Item")
Result = TypeVar("Result")

POLL_SECONDS = 0.02

# joblib sets the first two in its workers and Slurm the third, each to one job's share.
_LIMITING_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK")
# Reading it takes longer than solving a tiny problem.
_cpu_quota = cache(cpu_quota)
# A worker's part of the cores, for the threads that it starts itself.
_share: ContextVar[float] = ContextVar("share", default=math.inf)


def available_threads() -> int:
    """The cores that this process, or this worker of `map_threads`, may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [os.environ.get(name, "") for name in _LIMITING_VARIABLES]
    least = min(cores or 1, _cpu_quota(), *(int(limit) for limit in limits if limit.isdigit()))
    return max(1, math.ceil(min(least, _share.get())))


@interruptible()
def map_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> list[Result]:
    """`work` on each item, results in order. Only work that frees the GIL gains from it.

    It can be stopped between items, and wherever `work` calls `check_interrupt`.
    """
    items, results = list(items), []
    threads = min(threads or available_threads(), len(items))
    if threads <= 1:
        for item in items:
            check_interrupt()
            results.append(work(item))
        return results
    workers, context = Task(), copy_context()
    context.run(_share.set, available_threads() / threads)
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [
                pool.submit(context.copy().run, workers.run, partial(work, item)) for item in items
            ]
            for future in futures:
                check_interrupt()
                while wait([future], POLL_SECONDS).not_done:
                    check_interrupt()
                results.append(future.result())
        except CancelledError:
            raise KeyboardInterrupt from None  # as the work itself did
        finally:
            workers.cancel()
    return results


def blocks(count: int, size: int) -> list[tuple[int, int]]:
    """Start and stop of consecutive blocks that together hold `count` items."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]

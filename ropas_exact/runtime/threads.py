"""Running a kernel over the rows of a layer on every core, with the same result for any number."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, Generic, TypeVar

from ropas_exact.runtime.clock import check_time
from ropas_exact.runtime.limits import Clock

S = TypeVar("S")
R = TypeVar("R")

# Rows are handed out in runs of about this much work, short enough for Ctrl-C to be felt at once.
_WORK_PER_RUN = 20_000_000
_WORTH_A_THREAD = 400_000


def cores() -> int:
    """Return the number of cores that this process may use."""
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


class Threads(Generic[S]):
    """Threads that each work in a scratch space of their own, which `make` makes."""

    def __init__(self, jobs: int | None, make: Callable[[], S]) -> None:
        self.jobs, self._make = jobs or cores(), make
        self._spare: list[S] = []
        self._abandoned = False

    def check_wanted(self) -> None:
        """End a long run of rows once the time is up, or nobody waits for it any more."""
        check_time()
        if self._abandoned:
            raise CancelledError

    def run(
        self, kernel: Callable[..., None], keys: Any, fixed: tuple, cost: float, clock: Clock
    ) -> None:
        """Call `kernel(keys, low, high, *fixed, scratch)` over all rows."""
        calls = self.map(lambda s, low, high: kernel(keys, low, high, *fixed, s), len(keys), cost)
        for _ in calls:
            clock.check()

    def map(self, work: Callable[[S, int, int], R], rows: int, cost: float) -> Iterator[R]:
        """Yield `work(scratch, low, high)` for runs of rows, in order. Each row takes `cost`."""
        jobs = max(1, min(self.jobs, rows, int(rows * cost // _WORTH_A_THREAD)))
        step = max(1, min(int(_WORK_PER_RUN // max(cost, 1)), -(-rows // (4 * jobs - 3))))
        self._spare += [self._make() for _ in range(len(self._spare), jobs)]
        if jobs == 1:
            return (
                work(self._spare[0], low, min(rows, low + step)) for low in range(0, rows, step)
            )
        return self._shared(work, rows, step, jobs)

    def _shared(
        self, work: Callable[[S, int, int], R], rows: int, step: int, jobs: int
    ) -> Iterator[R]:
        def run(low: int) -> R:
            scratch = self._spare.pop()
            try:
                return work(scratch, low, min(rows, low + step))
            finally:
                self._spare.append(scratch)

        pool, running = ThreadPoolExecutor(jobs), deque[Future[Any]]()
        try:
            for low in range(0, rows, step):
                running.append(pool.submit(copy_context().run, run, low))
                if len(running) > 2 * jobs:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            self._abandoned = True
            pool.shutdown(cancel_futures=True)
            self._abandoned = False

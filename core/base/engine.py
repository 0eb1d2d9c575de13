"""The one way in which work runs in parallel: items streamed through an executor, in order."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .checks import require_count
from .feedback import Feedback

Item = TypeVar("Item")
Result = TypeVar("Result")

_SECONDS_BETWEEN_CHECKS = 0.05
_LARGE_BLOCK = 31 * 2**20
_MOST_THREADS_BY_DEFAULT = 8  # beyond this they queue for Python's lock and only cost memory


@dataclass(frozen=True)
class Workers:
    """An executor with ``count`` workers.

    ``share`` sends something to all of them once, and returns what stands for it in ``submit``.
    """

    executor: Executor
    count: int
    share: Callable[[Any], Any] = lambda work: work

    def map(
        self, work: Callable[[Item], Result], items: Iterable[Item], total: int, feedback: Feedback
    ) -> Generator[Result, None, None]:
        """Yield ``work(item)`` for the ``total`` items in order, holding only a few at a time.

        A single worker waits while the caller uses each result, so one thread means one processor.
        """
        shared = self.share(work)
        pending: deque[Future[Result]] = deque()
        waiting = iter(items)
        try:
            for done in range(total):
                while len(pending) < min(3 * self.count - 2, total - done):
                    pending.append(self.executor.submit(_call, shared, next(waiting)))
                feedback.step(done / total)
                while not wait([pending[0]], _SECONDS_BETWEEN_CHECKS).done:
                    feedback.step()
                yield pending.popleft().result()
            feedback.step(1.0)
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def threads(count: int | None = None) -> Iterator[Workers]:
    """Provide ``count`` threads; by default one per processor, up to 8.

    Leaving does not wait for items under way, so cancelling is immediate.
    """
    if count is None:
        usable = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        count = min(usable or 1, _MOST_THREADS_BY_DEFAULT)
    require_count("THREADS", count, 1, 1024)
    # glibc hands freed memory back to the system, and faults it in again for the next tile, until
    # it has seen a block this large come and go. That is a third of a run's time.
    np.empty(_LARGE_BLOCK, np.uint8)
    executor = ThreadPoolExecutor(count, thread_name_prefix="catfield")
    try:
        yield Workers(executor, count)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)


def interruptible(work: Callable[[Feedback], Result], feedback: Feedback) -> Result:
    """Return ``work(feedback)``, but give up at once on a cancel, even inside one long operation.

    The work runs on a thread of its own, and ends at its next step if it is given up. All that it
    says reaches ``feedback`` on the caller's thread.
    """
    relay = _Relay(feedback)
    with threads(1) as workers:
        future = workers.executor.submit(work, relay)
        try:
            while not wait([future], _SECONDS_BETWEEN_CHECKS).done:
                relay.deliver()
            relay.deliver()
            return future.result()
        finally:
            relay.abandoned = True


class _Relay(Feedback):
    def __init__(self, target: Feedback) -> None:
        self.abandoned = False
        self._target = target
        self._calls: deque[tuple[Callable[[Any], None], Any]] = deque()

    def info(self, message: str) -> None:
        self._calls.append((self._target.info, message))

    def warn(self, message: str) -> None:
        self._calls.append((self._target.warn, message))

    def progress(self, fraction: float) -> None:
        self._calls.append((self._target.progress, fraction))

    def cancelled(self) -> bool:
        return self.abandoned

    def deliver(self) -> None:
        while self._calls:
            call, argument = self._calls.popleft()
            call(argument)
        self._target.step()


def _call(work: Callable[[Item], Result], item: Item) -> Result:
    return work(item)

"""Keeping numerical work off the thread on which QGIS runs an algorithm.

On macOS that thread has 512 KB of stack, which BLAS and matplotlib can overflow, and QGIS then
crashes. Python's own threads have 16 MB there. QGIS's objects, in turn, must stay on QGIS's thread:
so it reads the layers and writes the tables, and passes on what the work says meanwhile.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

from ...core import Feedback

Result = TypeVar("Result")


def on_own_thread(work: Callable[[Feedback], Result], feedback: Feedback) -> Result:
    """Return ``work(feedback)``. It has ended and closed its files by then, cancelled or not."""
    courier = _Courier(feedback)
    with ThreadPoolExecutor(1, thread_name_prefix="catfield-job") as executor:
        future = executor.submit(work, courier)
        future.add_done_callback(lambda _: courier.calls.put(None))
        try:
            for call in iter(courier.calls.get, None):
                call()
        finally:
            courier.dismissed = True  # a Ctrl+C in a script must not leave the work running
        return future.result()


class _Courier(Feedback):
    """Queues what the work says, for the thread that owns ``target``."""

    def __init__(self, target: Feedback) -> None:
        self.calls: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self.dismissed = False
        self._target = target

    def info(self, message: str) -> None:
        self.calls.put(partial(self._target.info, message))

    def warn(self, message: str) -> None:
        self.calls.put(partial(self._target.warn, message))

    def conclude(self, **parts: str) -> None:
        self.calls.put(partial(self._target.conclude, **parts))

    def progress(self, fraction: float) -> None:
        self.calls.put(partial(self._target.progress, fraction))

    def cancelled(self) -> bool:
        return self.dismissed or self._target.cancelled()

    def worded(self, message: str) -> str:
        return self._target.worded(message)

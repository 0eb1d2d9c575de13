"""The engine keeps order, holds little, and stops at once."""

import threading

import pytest

from catfield.core import Cancelled, Feedback
from catfield.core.base.engine import interruptible, threads


def test_results_come_in_order_and_few_items_are_taken_ahead():
    taken = []
    items = (taken.append(item) or item for item in range(1000))
    with threads(3) as workers:
        for done, result in enumerate(workers.map(lambda item: -item, items, 1000, Feedback())):
            assert result == -done
            assert len(taken) <= done + 7
    assert len(taken) == 1000


def on_two_threads(work, feedback):
    with threads(2) as workers:
        list(workers.map(work, range(9), 9, feedback))


@pytest.mark.parametrize("run", [on_two_threads, interruptible])
def test_cancelling_does_not_wait_for_the_work_under_way(run):
    started, release, finished = threading.Event(), threading.Event(), threading.Event()

    class Stop(Feedback):
        def cancelled(self):
            return started.is_set()

    def work(_):
        started.set()
        release.wait(60)
        finished.set()

    with pytest.raises(Cancelled):
        run(work, Stop())
    assert not finished.is_set()
    release.set()


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError), threads(2) as workers:
        list(workers.map(lambda item: 1 / item, [2, 1, 0, 3], 4, Feedback()))

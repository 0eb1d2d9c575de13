"""Running the tiles on a Dask cluster. Nothing here imports Dask: the user's client brings it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..core.engine import Workers


@contextmanager
def cluster(client: Any) -> Iterator[Workers]:
    """Provide the workers of a ``distributed.Client``."""

    def share(work: Any) -> Any:
        # As a task's result the model reaches each worker once and, unlike scattered data, can
        # be made again if every worker that held it is lost.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph|Large object")
            return client.submit(_Parcel(work), pure=False)

    executor = client.get_executor(pure=False)
    try:
        yield Workers(executor, max(1, sum(client.nthreads().values())), share)
    finally:
        executor.shutdown(wait=False)


class _Parcel:
    """Keeps Dask from searching through the model for things to compute."""

    def __init__(self, content: Any) -> None:
        self._content = content

    def __call__(self) -> Any:
        return self._content

"""Running the tiles on a Dask cluster. Nothing here imports Dask: the user's client brings it."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from ..core.base.engine import Workers


def cluster(client: Any) -> Workers:
    """Return the workers of a ``distributed.Client``."""

    def share(work: Any) -> Any:
        # As a task's result the model reaches each worker once and, unlike scattered data, can
        # be made again if every worker that held it is lost.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph|Large object")
            return client.submit(_Parcel(work), pure=False)

    return Workers(_ClientExecutor(client), max(1, sum(client.nthreads().values())), share)


class _ClientExecutor(Executor):
    """Frees each result on the cluster once it is here. Dask's own leaves that to the collector."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        local: Future[Any] = Future()

        def fetch(remote: Any) -> None:
            try:
                if local.set_running_or_notify_cancel():
                    local.set_result(remote.result())
            except BaseException as error:
                local.set_exception(error)
            finally:
                remote.release()

        self._client.submit(fn, *args, pure=False, **kwargs).add_done_callback(fetch)
        return local


class _Parcel:
    """Keeps Dask from searching through the model for things to compute."""

    def __init__(self, content: Any) -> None:
        self._content = content

    def __call__(self) -> Any:
        return self._content

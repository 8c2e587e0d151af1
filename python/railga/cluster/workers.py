"""Which workers are there and fit to use, and the tasks that are pinned to them."""

import pickle
import pkgutil
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from railga._core import VERSION
from railga.cluster.connection import in_background
from railga.errors import ClusterError

#: Seconds between polls, of silence before the scheduler counts as lost, and of waiting for any worker.
POLL_SECONDS, SILENCE, NO_WORKERS = 0.2, 6.0, 15.0


@dataclass(frozen=True)
class Task:
    """`answer` holds what the work returned or raised."""

    worker: str
    future: Any
    answer: Future[Any]


def is_cancelled() -> Callable[[], bool]:
    """On a worker: tells whether the running task is no longer wanted, as when its client has gone."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    return lambda: getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"


def _perform(request: bytes) -> bytes:
    # As bytes, Dask does not search instances and plans for its own objects.
    work, arguments = pickle.loads(request)
    try:
        return pickle.dumps((work(*arguments), None))
    except Exception as error:
        return pickle.dumps((None, error))


class WorkerPool:
    """A thread polls the scheduler, so that no method here waits on the network."""

    def __init__(self, client: Any) -> None:
        self.client, self.address = client, getattr(client.scheduler, "address", "its address")
        #: Each worker's name and threads, by its address.
        self._present: dict[str, tuple[str, int]] = {}
        self._versions: dict[str, Future[Any]] = {}
        self._refused: dict[str, str] = {}
        self._futures: list[Any] = []
        self._last_answer = self._had_workers = time.monotonic()
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        in_background(self._poll)
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        for future in self._futures:
            future.release()

    def _poll(self) -> None:
        while not self._closed.is_set():
            with suppress(Exception):
                # Before Dask 2026.11, `scheduler_info` may answer from the client's cache of five workers or none.
                workers = self.client.sync(self.client.scheduler.identity, n_workers=-1)["workers"]
                self._present = {
                    at: (str(worker["name"]), worker["nthreads"]) for at, worker in workers.items()
                }
                self._last_answer = time.monotonic()
            self._closed.wait(POLL_SECONDS)

    def _submit(self, worker: str, *call: Any) -> Any:
        try:
            self._futures.append(self.client.submit(*call, workers=[worker], pure=False))
        except Exception:
            self._require_scheduler()
            raise
        return self._futures[-1]

    def _require_scheduler(self) -> None:
        if self.client.status != "running" or time.monotonic() > self._last_answer + SILENCE:
            raise ClusterError(
                f"the scheduler at {self.address} was lost; check it, and go on from what was found"
            )

    def workers(self) -> dict[str, int]:
        """The threads of each worker with this version of railga. Raises `ClusterError` if there is no hope of any."""
        self._require_scheduler()
        present, fit = self._present, {}
        for address, (name, threads) in sorted(present.items()):
            if address not in self._versions:
                # This needs nothing of railga's that another version might lack.
                self._versions[address] = in_background(
                    self._submit(address, pkgutil.resolve_name, "railga:__version__").result
                )
            if (version := self._versions[address]).done() and address not in self._refused:
                if not version.exception() and version.result() == VERSION:
                    fit[address] = threads
                elif not version.exception() or isinstance(version.exception(), ImportError | AttributeError):
                    self._refuse(
                        address, name, "no railga" if version.exception() else f"railga {version.result()}"
                    )
        if present and all(address in self._refused for address in present):
            raise ClusterError(
                "no worker can be used: " + "; ".join(self._refused[address] for address in present)
            )
        if present.keys() - self._refused.keys():
            self._had_workers = time.monotonic()
        elif time.monotonic() > self._had_workers + NO_WORKERS:
            raise ClusterError(
                f"the scheduler at {self.address} has no workers; start one with `dask worker {self.address}`"
            )
        return fit

    def is_settled(self) -> bool:
        """Whether every worker that is there has told its version."""
        return all(address in self._versions and self._versions[address].done() for address in self._present)

    def _refuse(self, address: str, name: str, has: str) -> None:
        who = address if name == address else f"{name} ({address})"
        self._refused[address] = f"worker {who} is refused: it has {has}, and this is railga {VERSION}"
        warnings.warn(self._refused[address], RuntimeWarning, stacklevel=1)

    def start(self, worker: str, work: Callable[..., Any], *arguments: Any) -> Task:
        future = self._submit(worker, _perform, pickle.dumps((work, arguments)))
        return Task(worker, future, in_background(lambda: pickle.loads(future.result())))

    def has_ended(self, task: Task) -> bool:
        return task.answer.done() or task.worker not in self._present

    def collect(self, task: Task) -> Any:
        """What the task returned, or `None` if it was lost or is not done. Raises what it raised."""
        self._futures.remove(task.future)
        task.future.release()
        value, error = (
            task.answer.result() if task.answer.done() and not task.answer.exception() else (None, None)
        )
        if error is not None:
            raise error
        return value

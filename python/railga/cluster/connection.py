"""Reaching a cluster and leaving it. Dask can block for long, so it is called from threads that can be left behind."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, TypeAlias, TypeVar, Union

from railga.errors import ClusterError, Fault, InputError, shown

if TYPE_CHECKING:
    from distributed import Client

#: A client of Dask's, a scheduler's address, or "local".
Cluster: TypeAlias = Union["Client", str]
ValueT = TypeVar("ValueT")

POLL = 0.05
#: Seconds allowed for connecting, and for closing.
CONNECT_SECONDS, CLOSE_SECONDS = 5.0, 3.0
#: Ctrl-C in a terminal reaches the local workers too, but it is for the caller to act on.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"


def in_background(work: Callable[[], ValueT]) -> Future[ValueT]:
    """Unlike an executor's thread, this one does not keep the process from ending."""
    future: Future[ValueT] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def require_cluster(target: object) -> None:
    """Raises `InputError` unless `target` is a Dask client, an address or "local"."""
    try:
        from distributed import Client
        from distributed.comm.addressing import parse_address
    except ImportError:
        raise InputError(
            Fault(message="a cluster needs Dask", remedy="install railga's extra `cluster`")
        ) from None
    if isinstance(target, Client):
        is_valid = not target.asynchronous
    else:
        scheme, place = parse_address(target) if isinstance(target, str) else ("", "")
        is_valid = target == "local" or (scheme in ("tcp", "tls") and place.rpartition(":")[2].isdigit())
    if not is_valid:
        remedy = "give local, tcp://HOST:PORT, tls://HOST:PORT, or a blocking dask.distributed.Client"
        raise InputError(Fault(value=shown(target), message="is not a cluster", remedy=remedy))


@contextmanager
def connected(target: Cluster, workers: int, stop: Callable[[], bool]) -> Iterator[Client | None]:
    """A client, or `None` if `stop` said so first. "local" starts so many workers. A caller's own client stays open."""
    if not isinstance(target, str):
        yield target
        return
    opening = in_background(
        partial(_start_local, workers) if target == "local" else partial(_connect, target)
    )
    try:
        while not wait([opening], POLL).done and not stop():
            pass
        yield opening.result() if opening.done() else None
    finally:
        is_sound = opening.done() and not opening.exception() and opening.result().status == "running"
        wait([in_background(lambda: _close(opening.result()))], CLOSE_SECONDS if is_sound else POLL)


def _connect(address: str) -> Client:
    from distributed import Client

    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        remedy = "check its address, that it is running, and the TLS settings if it has any"
        raise ClusterError(f"the scheduler at {address} cannot be reached ({error}); {remedy}") from None


def _start_local(workers: int) -> Client:
    from distributed import Client, LocalCluster

    try:
        cluster = LocalCluster(  # type: ignore[no-untyped-call]
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            preload=[_IGNORE_CTRL_C],
        )
        return Client(cluster, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        remedy = 'in a script, make the call under `if __name__ == "__main__":`'
        raise ClusterError(f"a local cluster could not be started ({error}); {remedy}") from None


def _close(client: Client) -> None:
    cluster = client.cluster
    client.close()  # type: ignore[no-untyped-call]
    if cluster is not None:
        cluster.close()

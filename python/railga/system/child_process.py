"""Runs work in a child process, for libraries that can overrun a time limit or abort: HiGHS and calamine."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

Send = Callable[[object], None]
POLL = 0.05

# The parent decides when the child ends. The child needs its import path before it can import anything of ours.
_CHILD = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "signal.signal(signal.SIGTERM, signal.SIG_IGN); "
    "sys.path[:] = pickle.load(sys.stdin.buffer); from railga.system.child_process import serve; serve()"
)


class ChildDied(RuntimeError):
    """The child ended without an answer."""


def messages(
    work: Callable[..., None], arguments: tuple[object, ...], stop: Callable[[], bool]
) -> Iterator[Any]:
    """What `work(send, *arguments)` sends, until it returns or `stop` says so."""
    inbox: queue.Queue[tuple[str, Any]] = queue.Queue()
    request = pickle.dumps(sys.path) + pickle.dumps((work, arguments))
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _CHILD],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    assert child.stdin is not None and child.stdout is not None
    reader = threading.Thread(target=_exchange, args=(child.stdin, child.stdout, request, inbox), daemon=True)
    reader.start()
    try:
        while not stop():
            with suppress(queue.Empty):
                kind, content = inbox.get(timeout=POLL)
                if kind == "done":
                    return
                if kind == "failed":
                    raise content
                yield content
    finally:
        child.kill()
        child.wait()
        reader.join()
        for pipe in (child.stdin, child.stdout):
            with suppress(OSError):
                pipe.close()


def _exchange(
    to_child: IO[bytes], from_child: IO[bytes], request: bytes, inbox: queue.Queue[tuple[str, Any]]
) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        to_child.write(request)
        to_child.flush()
        while True:
            inbox.put(pickle.load(from_child))
    inbox.put(("failed", ChildDied("a child process ended without an answer; it may have run out of memory")))


def serve() -> None:
    """The child's side."""
    # Whatever a library prints must not get into the stream of messages.
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    work, arguments = pickle.load(sys.stdin.buffer)

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    def post(kind: str, content: object) -> None:
        out.write(pickle.dumps((kind, content)))
        out.flush()

    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        work(lambda content: post("message", content), *arguments)
    except Exception as error:
        post("failed", error)
    else:
        post("done", None)

"""Runs work in a child process, for libraries that can overrun a time limit or abort: HiGHS and calamine.

A child that has finished its work waits a little for more of the same kind, which then needs no start-up.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

Send = Callable[[object], None]
POLL, IDLE_SECONDS = 0.05, 10.0

# The parent decides when the child ends. The child needs its import path before it can import anything of ours.
_CHILD = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "signal.signal(signal.SIGTERM, signal.SIG_IGN); "
    "sys.path[:] = pickle.load(sys.stdin.buffer); from railga.system.child_process import serve; serve()"
)


class ChildDied(RuntimeError):
    """The child ended without an answer."""


class _Child:
    def __init__(self) -> None:
        pipe, command = subprocess.PIPE, [sys.executable, "-P", "-c", _CHILD]
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self.requests: queue.Queue[bytes] = queue.Queue()
        self.answers: queue.Queue[tuple[str, Any]] = queue.Queue()
        self.greeting = pickle.dumps(sys.path)
        self.thread = threading.Thread(target=self._exchange, daemon=True)
        self.thread.start()

    def _exchange(self) -> None:
        """Ends the child when it has been idle for too long, or is closed."""
        to_child, from_child = self.process.stdin, self.process.stdout
        assert to_child is not None and from_child is not None
        with suppress(Exception), to_child, from_child:
            to_child.write(self.greeting)
            while request := self._next_request():
                to_child.write(request)
                to_child.flush()
                while (answer := pickle.load(from_child))[0] == "message":
                    self.answers.put(answer)
                self.answers.put(answer)
        self.process.kill()
        self.process.wait()
        self.answers.put(
            ("failed", ChildDied("a child process ended without an answer; it may have run out of memory"))
        )

    def _next_request(self) -> bytes:
        while True:
            with suppress(queue.Empty):
                return self.requests.get(timeout=IDLE_SECONDS)
            if _idle.pop(self, None) is not None:
                return b""

    def close(self) -> None:
        self.process.kill()
        self.requests.put(b"")
        self.thread.join()


#: The children that wait, each with its kind of work. Whoever pops one owns it.
_idle: dict[_Child, tuple[object, ...]] = {}


def _child_for(kind: tuple[object, ...]) -> _Child:
    for child, its in list(_idle.items()):
        if its == kind and _idle.pop(child, None) is not None:
            if child.process.poll() is None:
                return child
            child.close()
    return _Child()


@atexit.register
def _close_idle() -> None:
    while _idle:
        with suppress(KeyError):
            _idle.popitem()[0].close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def messages(
    work: Callable[..., None], arguments: tuple[object, ...], stop: Callable[[], bool]
) -> Iterator[Any]:
    """What `work(send, *arguments)` sends, until it returns or `stop` says so. Paths must be absolute."""
    request, is_done = pickle.dumps(pickle.dumps((work, arguments))), False
    # A child keeps the import path that it began with, and any limits that its work has set.
    kind = work, tuple(sys.path)
    child = _child_for(kind)
    child.requests.put(request)
    try:
        while not is_done and not stop():
            with suppress(queue.Empty):
                state, content = child.answers.get(timeout=POLL)
                if state == "failed":
                    raise content
                if not (is_done := state == "done"):
                    yield content
    finally:
        if is_done:
            _idle[child] = kind
        else:
            child.close()


def serve() -> None:
    """The child's side."""
    # Whatever a library prints must not get into the stream of messages.
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    requests: queue.Queue[bytes] = queue.Queue()

    def listen() -> None:
        """The child ends with its parent, also in the middle of its work."""
        with suppress(Exception):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        os._exit(1)

    def post(state: str, content: object) -> None:
        out.write(pickle.dumps((state, content)))
        out.flush()

    def carry_out(work: Callable[..., None], arguments: tuple[object, ...]) -> None:
        work(lambda content: post("message", content), *arguments)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            carry_out(*pickle.loads(requests.get()))
        except Exception as error:
            post("failed", error)
        else:
            post("done", None)

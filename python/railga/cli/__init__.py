"""The `railga` command. Heavy modules are imported inside the commands, so that `--help` is instant."""

import atexit
import gc
import io
import os
import signal
import sys
import warnings

from railga.cli.app import app
from railga.cli.display import say
from railga.errors import InputError

#: Large instances and plans are millions of objects that live to the end. Looking among them for cycles as often as
#: Python does by default takes a third of the time.
GC_THRESHOLD = 500_000


def main() -> None:
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        # A yard's name must not crash a console whose code page lacks its letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    execute(sys.argv[1:])


def execute(arguments: list[str]) -> None:
    """Ends in `SystemExit`."""
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        app(arguments, prog_name="railga")
    except InputError as error:
        say("\n".join(f"error: {line}" for line in str(error).splitlines()))
        sys.exit(2)
    except RuntimeError as error:
        say(f"error: {error}")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)

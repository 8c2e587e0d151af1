"""railga: an open planner for freight railways.

The public interface is `__all__` here and in each problem's package, such as `railga.train_design`. Every other
module is private and may change. Names load on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railga import train_design
    from railga.errors import Fault, InputError, InputWarning
    from railga.result import Bound, Interrupted, Progress, Result
    from railga.solving import bound, check, generate, solve
    from railga.storage import read, read_plan, write
    from railga.verdict import Verdict, Violation

    __version__: str

_HOMES = {
    "errors": ("Fault", "InputError", "InputWarning"),
    "result": ("Bound", "Interrupted", "Progress", "Result"),
    "solving": ("bound", "check", "generate", "solve"),
    "storage": ("read", "read_plan", "write"),
    "verdict": ("Verdict", "Violation"),
}

__all__ = [
    "Bound",
    "Fault",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Progress",
    "Result",
    "Verdict",
    "Violation",
    "__version__",
    "bound",
    "check",
    "generate",
    "read",
    "read_plan",
    "solve",
    "train_design",
    "write",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("railga._core").VERSION
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"railga.{module}"), name)
        if name in __all__:
            return import_module(f"railga.{name}")
        raise AttributeError(f"module 'railga' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)

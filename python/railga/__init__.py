"""railga: an open planner for freight railways.

The public interface is `__all__` here, in `railga.edits`, in `railga.plot` and in each problem's package, such as
`railga.train_design`. Every other module is private and may change.
Names load on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railga import (
        blocking,
        corridor,
        edits,
        formation,
        operating_plan,
        plot,
        scheduled,
        service_plan,
        timetable,
        train_design,
    )
    from railga.api.editing import Edited, Suggestion, edit, refit, suggest
    from railga.api.plans import check, compare, derive, generate
    from railga.api.simulating import simulate
    from railga.api.solving import bound, solve
    from railga.comparison import Change, Comparison
    from railga.errors import ClusterError, Fault, InputError, InputWarning, NoPlanError
    from railga.files.reading import read, read_plan
    from railga.files.writing import write, write_report
    from railga.importing.account import Account
    from railga.importing.running import Imported, import_recipe
    from railga.result import Bound, Interrupted, Progress, Result
    from railga.simulation.result import Simulation
    from railga.sweeps.running import sweep
    from railga.sweeps.table import Sweep
    from railga.verdict import Caution, Subject, Verdict, Violation

    __version__: str

_HOMES = {
    "errors": ("ClusterError", "Fault", "InputError", "InputWarning", "NoPlanError"),
    "result": ("Bound", "Interrupted", "Progress", "Result"),
    "api.solving": ("bound", "solve"),
    "api.plans": ("check", "compare", "derive", "generate"),
    "api.editing": ("Edited", "Suggestion", "edit", "refit", "suggest"),
    "api.simulating": ("simulate",),
    "simulation.result": ("Simulation",),
    "comparison": ("Change", "Comparison"),
    "files.reading": ("read", "read_plan"),
    "importing.account": ("Account",),
    "importing.running": ("Imported", "import_recipe"),
    "sweeps.running": ("sweep",),
    "sweeps.table": ("Sweep",),
    "files.writing": ("write", "write_report"),
    "verdict": ("Caution", "Subject", "Verdict", "Violation"),
}

__all__ = [
    "Account",
    "Bound",
    "Caution",
    "Change",
    "ClusterError",
    "Comparison",
    "Edited",
    "Fault",
    "Imported",
    "InputError",
    "InputWarning",
    "Interrupted",
    "NoPlanError",
    "Progress",
    "Result",
    "Simulation",
    "Subject",
    "Suggestion",
    "Sweep",
    "Verdict",
    "Violation",
    "__version__",
    "blocking",
    "bound",
    "check",
    "compare",
    "corridor",
    "derive",
    "edit",
    "edits",
    "formation",
    "generate",
    "import_recipe",
    "operating_plan",
    "plot",
    "read",
    "read_plan",
    "refit",
    "scheduled",
    "service_plan",
    "simulate",
    "solve",
    "suggest",
    "sweep",
    "timetable",
    "train_design",
    "write",
    "write_report",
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

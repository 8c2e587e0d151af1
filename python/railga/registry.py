"""The problems that railga knows. Each is imported only when asked for, so that start-up stays quick."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from railga.errors import Fault, InputError, shown

if TYPE_CHECKING:
    from railga.comparison import Change
    from railga.report.picture import Picture
    from railga.tables import BaseInstance, BasePlan
    from railga.tables.plan_sheets import PlanSheets
    from railga.tables.sections import SectionedForm
    from railga.tables.sheets import Sheet
    from railga.verdict import Verdict

#: Each problem, with the sizes that its generator takes. Its code is in the package of the same name.
_PROBLEMS = {
    "train-design": ("yards", "blocks"),
    "blocking": ("yards", "shipments"),
    "operating-plan": ("yards", "shipments"),
    "formation": ("yards", "shipments"),
    "corridor": ("loops", "flows"),
    "scheduled": ("yards", "shipments", "periods"),
}


@dataclass(frozen=True, kw_only=True)
class Problem:
    """All that the shared layers need of a problem. Its module `problem` holds one, named `PROBLEM`.

    `importer` describes a foreign file that the problem reads as it is. `methods` and `bound` give
    places as "module:name", for `load`, so that only the code in use is imported.
    """

    name: str
    instance_type: type[BaseInstance]
    plan_type: type[BasePlan]
    check: Callable[[Any, Any], Verdict[Any]]
    generate: Callable[..., BaseInstance]
    summarise: Callable[[Any, Any], list[str]]
    changes: Callable[[Any, Any, Any], Iterable[Change]]
    tabulate: Callable[[Any, Any], Mapping[str, Sheet]]
    plan_sheets: PlanSheets
    depict: Callable[[Any, Any], Picture]
    #: Takes the instance, a lock and the plan found, and names each part of the lock that had no effect.
    idle_locks: Callable[[Any, Any, Any], Iterable[str]]
    methods: Mapping[str, str]
    bound: str
    importer: SectionedForm | None = None
    #: The rules that a part of a plan, such as a lock, need not keep by itself.
    rules_of_the_whole: frozenset[str] = frozenset()
    #: -1 if the total is to be as high as can be.
    sign: int = 1
    #: About what `tabulate` takes on a large plan, as a multiple of making and checking that plan.
    table_work: float = 4.0
    #: The table of traffic, and its columns that grow with demand.
    traffic: tuple[str, ...] = ("shipments", "cars")
    #: Where there is no table of links: the tables that change when a sweep closes something.
    close: Callable[[Mapping[str, Any], tuple[str, ...]], dict[str, Any]] | None = None


def load(place: str) -> Any:
    module, name = place.split(":")
    return getattr(import_module(module), name)


def names() -> tuple[str, ...]:
    return tuple(_PROBLEMS)


def sizes() -> dict[str, list[str]]:
    """For each size of a generator, the problems that have it."""
    return {
        size: [name for name in _PROBLEMS if size in _PROBLEMS[name]]
        for own in _PROBLEMS.values()
        for size in own
    }


def importers() -> Iterator[SectionedForm]:
    return (importer for name in _PROBLEMS if (importer := find(name).importer))


def find(name: object, *, source: str = "") -> Problem:
    """The problem of that name, in any case or spacing. `source` locates the name in an error."""
    from railga.tables.names import key, suggestion

    for known in _PROBLEMS:
        if isinstance(name, str) and key(name) == key(known):
            problem: Problem = import_module(f"railga.{known.replace('-', '_')}.problem").PROBLEM
            return problem
    message = "is not a problem that this version of railga solves"
    remedy = suggestion(name if isinstance(name, str) else "", _PROBLEMS)
    raise InputError(Fault(source=source, value=shown(name), message=message, remedy=remedy))

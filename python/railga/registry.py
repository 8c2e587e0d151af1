"""The problems that railga knows. Each is imported only when asked for, so that start-up stays quick."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING

from railga.errors import Fault, InputError, refusal, shown
from railga.names import key, suggestion

# `railga --help` lists the problems, and must not wait for numpy and pydantic.
if TYPE_CHECKING:
    from railga.engine.layout import Layout
    from railga.engine.problem import AnyProblem
    from railga.tables import BaseInstance, BasePlan
    from railga.tables.forms.sections import SectionedForm

#: Each problem, with the sizes that its generator takes. Its code is in the package of the same name.
_PROBLEMS = {
    "train-design": ("yards", "blocks"),
    "blocking": ("yards", "shipments"),
    "operating-plan": ("yards", "shipments"),
    "formation": ("yards", "shipments"),
    "corridor": ("loops", "flows"),
    "scheduled": ("yards", "shipments", "periods"),
    "timetable": ("yards", "trains", "trips"),
    "service-plan": ("yards", "shipments"),
}
#: Each stage that can be derived. Its code is in the module of the same name in `stages`.
_STAGES = ("empties", "train-design", "timetable", "service-plan")


def stages() -> tuple[str, ...]:
    return _STAGES


def find_stage(name: object) -> Callable[[BaseInstance, BasePlan | None, Mapping[str, object]], BaseInstance]:
    known = _known(name, _STAGES, "a stage that can be derived", "")
    module = import_module(f"railga.stages.{known.replace('-', '_')}")
    return module.derive  # type: ignore[no-any-return]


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


def layouts() -> Iterator[tuple[AnyProblem, Layout[BaseInstance, BasePlan]]]:
    return ((problem, layout) for problem in map(find, _PROBLEMS) for layout in problem.layouts)


def find(name: object, *, source: str = "") -> AnyProblem:
    """The problem of that name, in any case or spacing. `source` locates the name in an error."""
    known = _known(name, _PROBLEMS, "a problem that this version of railga solves", source)
    problem: AnyProblem = import_module(f"railga.{known.replace('-', '_')}.problem").PROBLEM
    return problem


def _known(name: object, names: Collection[str], what: str, source: str) -> str:
    for known in names:
        if isinstance(name, str) and key(name) == key(known):
            return known
    remedy = suggestion(name if isinstance(name, str) else "", names)
    raise refusal(source, f"is not {what}", remedy, value=shown(name))


def problem_of(instance: object) -> AnyProblem:
    from railga.tables import BaseInstance

    if not isinstance(instance, BaseInstance):
        raise InputError(Fault(value=shown(instance), message="is not an instance", remedy="use railga.read"))
    return find(instance.problem)

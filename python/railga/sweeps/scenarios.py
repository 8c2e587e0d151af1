"""The scenarios of a sweep, and the instance of each."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from numbers import Real
from typing import Any, Literal, NamedTuple

from railga import registry
from railga.errors import Fault, InputError, NoPlanError, shown
from railga.names import near
from railga.network.routes import closed_links
from railga.tables import BaseInstance, BasePlan
from railga.tables.cells.values import cell_text

MOST_SCENARIOS = 100_000
TARGET = "on_time_target"
#: The columns that limit the cars which a yard sorts, in the problems that have one.
SORTING_LIMITS = ("max_reclassified_cars", "classification_capacity")


class Closure(NamedTuple):
    """A `link` by its two ends; a `yard`, with all its links; or a `hump`, so that its yard sorts no cars."""

    kind: Literal["link", "yard", "hump"]
    ids: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.kind} {cell_text(self.ids)}"


@dataclass(frozen=True)
class Scenario:
    parameters: Mapping[str, object]
    demand: float
    closed: Closure | None
    seed: int
    start: BasePlan | None = None
    #: Whether its start is the answer, if the closure does not affect that; and whether others begin with its plan.
    keeps_start: bool = False
    keeps_plan: bool = False
    #: The share of cars that is to be on time, where the sweep has any.
    on_time: float | None = None

    def cells(self) -> dict[str, object]:
        closed = None if self.closed is None else str(self.closed)
        target = {} if self.on_time is None else {TARGET: self.on_time}
        return {**self.parameters, "demand": self.demand, **target, "closed": closed, "seed": self.seed}

    def instance(self, base: BaseInstance) -> BaseInstance:
        """Raises `NoPlanError` if the closure plainly leaves no plan."""
        problem, tables = registry.find(base.problem), dict[str, Any](base.tables())
        table, *amounts = problem.traffic
        if self.demand != 1 and table in tables:
            tables[table] = [
                replace(row, **{name: round(getattr(row, name) * self.demand, 9) for name in amounts})
                for row in tables[table]
            ]
        if self.closed and self.closed.kind == "hump":
            tables["yards"] = _without_hump(problem.name, tables.get("yards", ()), *self.closed.ids)
        elif self.closed and problem.close:
            # What goes round a closure does so at the scenario's own speed.
            tables |= problem.close(base.with_parameters(**self.parameters), self.closed.ids)
        elif self.closed:
            tables |= _close(tables, self.closed.ids)
        return type(base)(**tables, parameters=base.parameters).with_parameters(**self.parameters)


def _without_hump(problem: str, yards: Sequence[Any], closed: str) -> list[Any]:
    """Trains still pass the yard, and its own cars still start and end there."""
    if (limit := next((name for name in SORTING_LIMITS if yards and hasattr(yards[0], name)), None)) is None:
        remedy = "close a hump in blocking, an operating plan or scheduled design, which decide where cars are sorted"
        raise InputError(Fault(message=f"{problem} has no hump to close", remedy=remedy))
    if closed not in (ids := [yard.id for yard in yards]):
        remedy = near(closed, ids, "use an id of the yards table")
        raise InputError(Fault(value=shown(closed), message="is not a yard", remedy=remedy))
    return [replace(yard, **{limit: 0}) if yard.id == closed else yard for yard in yards]


def _close(tables: Mapping[str, Any], closed: tuple[str, ...]) -> dict[str, Any]:
    """Closes a link, or all the links of a yard. One that can limit its trains stays on the map, with none allowed."""
    shut = closed_links(tables["links"], closed)
    links = [(link, frozenset((link.origin, link.destination)) in shut) for link in tables["links"]]
    if hasattr(tables["links"][0], "max_trains"):
        return {"links": [replace(link, max_trains=0) if is_shut else link for link, is_shut in links]}
    kept = {
        name: [row for row in rows if shut.isdisjoint(map(frozenset, pairwise(getattr(row, "path", ()))))]
        for name, rows in tables.items()
    }
    return kept | {"links": [link for link, is_shut in links if not is_shut]}


def grid(
    base: BaseInstance,
    parameters: Mapping[str, Sequence[object]],
    demand: Sequence[float],
    closures: Iterable[Closure],
    seeds: Sequence[int],
    on_time: Sequence[float | None],
) -> list[Scenario]:
    """Every combination, each also with nothing closed. Raises `InputError` with all that is wrong with any value."""
    axes = {**parameters, "demand": demand, "seeds": seeds, "on_time": on_time}
    if faults := [
        Fault(source=name, value=shown(values), message="is not a list of values")
        for name, values in axes.items()
        if isinstance(values, str) or not hasattr(values, "__len__") or not len(values)
    ]:
        raise InputError(faults)
    plain, closed = Scenario({}, 1.0, None, 0), list(dict.fromkeys([None, *closures]))
    if (size := len(closed) * math.prod(map(len, axes.values()))) > MOST_SCENARIOS:
        raise InputError(
            Fault(message=f"the grid has {size:,} scenarios", remedy=f"keep it to {MOST_SCENARIOS:,}")
        )
    faults = [
        Fault(source="demand", value=shown(factor), message="is not a number from 0 to 1,000")
        for factor in demand
        if isinstance(factor, bool) or not isinstance(factor, Real) or not 0 <= factor <= 1000
    ]

    def tried(scenario: Scenario) -> object:
        try:
            return scenario.instance(base).parameters
        except InputError as error:
            faults.extend(fault for fault in error.faults if fault not in faults)
        except NoPlanError:
            pass
        return None

    for closure in closed[1:]:
        tried(replace(plain, closed=closure))
    # The table shows each value as it was read.
    read = {
        name: [getattr(tried(replace(plain, parameters={name: value})), name, value) for value in values]
        for name, values in parameters.items()
    }
    if faults:
        raise InputError(faults)
    combinations: Iterable[Any] = product(*read.values(), demand, on_time, closed, seeds)
    return [
        Scenario(
            dict(zip(read, values, strict=True)),
            float(factor),
            closure,
            int(seed),
            on_time=None if share is None else float(share),
        )
        for *values, factor, share, closure, seed in combinations
    ]

"""The scenarios of a sweep, and the instance of each."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from numbers import Real
from typing import Any

from railga import registry
from railga.errors import Fault, InputError, shown
from railga.tables import BaseInstance
from railga.tables.cells import cell_text

MOST_SCENARIOS = 100_000


@dataclass(frozen=True)
class Scenario:
    """`closed` is a link's two ends, a yard, or nothing."""

    parameters: Mapping[str, object]
    demand: float
    closed: tuple[str, ...]
    seed: int

    def cells(self) -> dict[str, object]:
        closed = f"{'link' if self.closed[1:] else 'yard'} {cell_text(self.closed)}" if self.closed else None
        return {**self.parameters, "demand": self.demand, "closed": closed, "seed": self.seed}

    def instance(self, base: BaseInstance) -> BaseInstance:
        problem, tables = registry.find(base.problem), dict[str, Any](base.tables())
        table, *amounts = problem.traffic
        if self.demand != 1 and table in tables:
            tables[table] = [
                replace(row, **{name: round(getattr(row, name) * self.demand, 9) for name in amounts})
                for row in tables[table]
            ]
        if self.closed:
            tables |= problem.close(base, self.closed) if problem.close else _close(tables, self.closed)
        return type(base)(**tables, parameters=base.parameters).with_parameters(**self.parameters)


def _close(tables: Mapping[str, Any], closed: tuple[str, ...]) -> dict[str, Any]:
    """Closes a link, or all the links of a yard. One that can limit its trains stays on the map, with none allowed."""
    shut = {
        ends
        for link in tables["links"]
        if set(closed) <= (ends := frozenset((link.origin, link.destination)))
    }
    if not shut or len(set(closed)) < len(closed):
        what = "a link" if closed[1:] else "a yard with links"
        raise InputError(
            Fault(
                value=shown(cell_text(closed)),
                message=f"is not {what}",
                remedy="use the ids of the links table",
            )
        )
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
    closures: Iterable[tuple[str, ...]],
    seeds: Sequence[int],
) -> list[Scenario]:
    """Every combination, each also with nothing closed. Raises `InputError` with all that is wrong with any value."""
    axes = {**parameters, "demand": demand, "seeds": seeds}
    if faults := [
        Fault(source=name, value=shown(values), message="is not a list of values")
        for name, values in axes.items()
        if isinstance(values, str) or not hasattr(values, "__len__") or not len(values)
    ]:
        raise InputError(faults)
    plain, closed = Scenario({}, 1.0, (), 0), list(dict.fromkeys([(), *closures]))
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
    combinations: Iterable[Any] = product(*read.values(), demand, closed, seeds)
    return [
        Scenario(dict(zip(read, values, strict=True)), float(factor), closure, int(seed))
        for *values, factor, closure, seed in combinations
    ]

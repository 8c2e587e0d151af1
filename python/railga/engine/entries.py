"""What a plan says of each row of the traffic, in the same shape for every problem."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic

from railga.tables.base import InstanceT, PlanT

Ends = tuple[str, str]


def reminder() -> Any:
    """Declares a plan's optional column that repeats the instance's, to know its row by if ids move."""
    return field(default=None, kw_only=True, compare=False, repr=False, metadata={"is_extension": True})


def ends_of(origin: str | None, destination: str | None) -> Ends | None:
    return None if origin is None or destination is None else (origin, destination)


@dataclass(frozen=True, slots=True)
class Entry:
    """What a plan shows of the row that it means by an id. `None` is unknown.

    The row has these `ends`, and one of these `classes`. Among several such, one that `suits` is preferred, and then
    one with these `cars`.
    """

    ends: Ends | None
    is_served: bool = True
    classes: frozenset[str] | None = None
    suits: Callable[[Any], bool] | None = None
    cars: float | None = None


@dataclass(frozen=True)
class Entries(Generic[InstanceT, PlanT]):
    """Where a problem's plans name its traffic."""

    #: The word for a row of traffic, such as "shipment".
    kind: str
    #: The tables of a plan that name such rows, each with the column that does.
    tables: Mapping[str, str]
    #: The entries by id. Without it, ids are never followed.
    read: Callable[[InstanceT, PlanT], Mapping[str, Entry]] | None = None
    #: What stands round the number in an id that railga has made up.
    series: Sequence[tuple[str, str]] = (("", ""),)

    def ids(self, plan: PlanT) -> Iterator[str]:
        for table, column in self.tables.items():
            yield from (getattr(row, column) for row in getattr(plan, table))

    def renamed(self, plan: PlanT, names: Mapping[str, str], without: Collection[str]) -> PlanT:
        tables = {
            table: tuple(
                replace(row, **{column: names[name]}) if name in names else row
                for row in getattr(plan, table)
                if (name := getattr(row, column)) not in without
            )
            for table, column in self.tables.items()
        }
        return replace(plan, **tables)  # type: ignore[type-var]

"""A corridor instance: loops, flows and parameters, and what makes them valid."""

from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from railga.errors import Fault, InputError, shown
from railga.railway.instance import RailwayInstance
from railga.tables import Amount, Audit, Flag, Id, Row

ARCS = ("upper", "lower")


@dataclass(frozen=True)
class Loop(Row):
    id: Id
    upper_length: Amount
    lower_length: Amount
    upper_capacity: Amount | None = None
    lower_capacity: Amount | None = None

    def length(self, arc: str) -> float:
        return self.upper_length if arc == "upper" else self.lower_length

    def capacity(self, arc: str) -> float | None:
        return self.upper_capacity if arc == "upper" else self.lower_capacity


@dataclass(frozen=True)
class Flow(Row):
    """It pays `base_rate` for each unit of volume, and `distance_rate` for each unit of volume and distance."""

    id: Id
    volume: Amount
    base_rate: Amount
    distance_rate: Amount


@dataclass(frozen=True)
class Parameters:
    unit_cost: Amount
    serve_all: Flag = False
    tariff_distance: Literal["travelled", "shortest"] = "travelled"


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance. The loops are in order from the loading area."""

    problem: ClassVar[str] = "corridor"

    loops: tuple[Loop, ...]
    flows: tuple[Flow, ...]
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit.filled("loops")
        audit.unique("loops", "id")
        audit.unique("flows", "id")


def close_arc(instance: Instance, closed: tuple[str, ...]) -> dict[str, list[Loop]]:
    """A corridor's links are its arcs, each named by its loop and its side."""
    if closed not in {(loop.id, arc) for loop in instance.loops for arc in ARCS}:
        remedy = "close a link, named as LOOP > upper or LOOP > lower"
        raise InputError(Fault(value=shown(" > ".join(closed)), message="is not an arc", remedy=remedy))
    name, arc = closed

    def shut(loop: Loop) -> Loop:
        return replace(loop, upper_capacity=0) if arc == "upper" else replace(loop, lower_capacity=0)

    return {"loops": [shut(loop) if loop.id == name else loop for loop in instance.loops]}

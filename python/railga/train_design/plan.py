"""A train-design plan: the trains that run, the trip of each block, and the terms of its cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from railga.engine.entries import reminder
from railga.tables import BasePlan, Id, IdList, Integer, Text
from railga.verdict import NOT_CHARGED, Costs


@dataclass(frozen=True)
class Run:
    """A train's passage over one whole crew segment, through the yards of `path` in that order."""

    segment: Id
    path: IdList


@dataclass(frozen=True)
class Train:
    id: Id
    runs: tuple[Run, ...]

    @property
    def stops(self) -> tuple[str, ...]:
        """The runs' paths joined end to end. Legs refer to these by position, from 0."""
        stops: list[str] = []
        for run in self.runs:
            stops.extend(run.path[1:] if stops else run.path)
        return tuple(stops)


def reversals(stops: Sequence[object]) -> list[int]:
    """The numbers of the stops that a train leaves by the link that it came on."""
    return [stop for stop in range(1, len(stops) - 1) if stops[stop - 1] == stops[stop + 1]]


@dataclass(frozen=True)
class Leg:
    """A ride on one train, between two of its stop numbers."""

    train: Id
    board: Integer
    alight: Integer


@dataclass(frozen=True)
class Trip:
    """How the block `id` travels. Without legs it is missed."""

    id: Id
    legs: tuple[Leg, ...] = ()


@dataclass(frozen=True)
class Missed:
    """A block that is left behind, and why."""

    id: Id
    reason: Text = ""
    origin: Text | None = reminder()
    destination: Text | None = reminder()


@dataclass(frozen=True)
class Plan(BasePlan):
    problem: ClassVar[str] = "train-design"

    trains: tuple[Train, ...] = ()
    blocks: tuple[Trip, ...] = ()
    missed: tuple[Missed, ...] = ()


@dataclass(frozen=True)
class Objective(Costs):
    """A plan's cost, term by term."""

    train_start: float = 0.0
    train_distance: float = 0.0
    car_distance: float = 0.0
    work_events: float = 0.0
    swaps: float = 0.0
    missed: float = 0.0
    crew_imbalance: float = 0.0
    train_imbalance: float = 0.0
    reversals: float = field(default=NOT_CHARGED, kw_only=True)

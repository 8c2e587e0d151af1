"""What a problem gives the report and the plots: a map, and things on it that can be picked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from railga.railway.figures import Figure
from railga.railway.rows import BaseYard


@dataclass(frozen=True)
class Place:
    """A yard. Busier ones, by `weight`, are drawn larger and labelled first."""

    id: str
    name: str | None
    lon: float | None
    lat: float | None
    weight: float
    text: str
    bottleneck: bool = False
    #: Its place in a diagram, which stands in for the map if every place has one.
    at: tuple[float, float] | None = None
    #: The item that a click picks, if that is not the yard of this id.
    pick: tuple[str, str] | None = None
    #: In a simulation, the late cars that are lost there.
    lost: float = 0.0

    @classmethod
    def of(cls, yard: BaseYard, weight: float, text: str, bottleneck: bool = False) -> Self:
        return cls(yard.id, yard.name, yard.lon, yard.lat, weight, text, bottleneck)


@dataclass(frozen=True)
class Track:
    """A link. `load` sets its width and `use`, from 0 to 1, its shade."""

    ends: tuple[str, str]
    distance: float
    load: float
    use: float
    bottleneck: bool
    text: str


@dataclass(frozen=True)
class Profile:
    """An amount and its limit for each of a row of labels, such as a train's length on each link."""

    name: str
    amounts: Sequence[float]
    limits: Sequence[float | None]


@dataclass(frozen=True)
class Item:
    """Something to pick. `lines` are lit on the map, each in its own colour, and `marks` are ringed.

    With one more label than amounts, profiles run between the labels; otherwise each label has its amount.
    `load` is the cars of a block, or the most that a train has aboard.
    """

    kind: str
    id: str
    lines: Sequence[Sequence[str]]
    marks: Sequence[str]
    facts: Sequence[str]
    related: Sequence[tuple[str, str]] = ()
    labels: Sequence[str] = ()
    profiles: Sequence[Profile] = ()
    load: float | None = None


@dataclass(frozen=True)
class Stroke:
    """A part of an item in a diagram, as points of (period, place). Periods may run on past the cycle."""

    kind: str
    id: str
    points: Sequence[tuple[int, float]]
    load: float


@dataclass(frozen=True)
class Diagram:
    """A time-distance diagram of one line, whose `yards` have places from 0 up."""

    yards: Sequence[tuple[str, float]]
    periods: int
    strokes: Sequence[Stroke]


@dataclass(frozen=True)
class Calendar:
    """For each item of one kind, its id and the same load by period."""

    kind: str
    rows: Sequence[tuple[str, Profile]]


@dataclass(frozen=True)
class Halt:
    """A train stands for others on one of its links, after this share of that."""

    link: int
    share: float
    arrives: int
    leaves: int
    text: str


@dataclass(frozen=True)
class Timed:
    """A train's minutes at each yard of its path, which may run on past the period, and its cars on each link.

    It runs once for each of `starts`, so many minutes later.
    """

    id: str
    path: Sequence[str]
    arrives: Sequence[int]
    leaves: Sequence[int]
    cars: Sequence[float]
    starts: Sequence[int]
    halts: Sequence[Halt]


@dataclass(frozen=True)
class MinuteCharts:
    """For diagrams in minutes. `waits` has, by yard, when cars begin to wait, for how long, and how many.

    `single` has the ends of each link of single track, and its sidings as shares of it. `closures` have the ends of a
    link, their start and their minutes.
    """

    period: int
    is_week: bool
    lines: Sequence[Sequence[str]]
    trains: Sequence[Timed]
    waits: Mapping[str, Sequence[tuple[int, int, float]]]
    single: Sequence[tuple[tuple[str, str], Sequence[float]]]
    closures: Sequence[tuple[tuple[str, str], int, int]]


@dataclass(frozen=True)
class Picture:
    """`figures` head the page. `picks` gives, for a table, the kind of item that a row picks, and the columns
    that make its id when joined by @.
    """

    figures: Sequence[Figure]
    places: Sequence[Place]
    tracks: Sequence[Track]
    items: Sequence[Item]
    #: What width, shade and the bottleneck mark mean.
    legend: tuple[str, str, str]
    picks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    diagrams: Sequence[Diagram] = ()
    calendars: Sequence[Calendar] = ()
    clock: MinuteCharts | None = None
    #: For a kind of subject that a breach may name, the kind of its items, where the two differ.
    aliases: Mapping[str, str] = field(default_factory=dict)
    #: A heading and some items, to offer while none is picked. Otherwise those of the first kind are.
    offered: tuple[str, Sequence[tuple[str, str]]] | None = None

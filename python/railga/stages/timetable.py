"""The stage `timetable`: a designed plan's trains, and the trips of their cars, as an instance to be timed."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Annotated, Any

from pydantic import Field

from railga import operating_plan, timetable, train_design
from railga.errors import InputError, InputWarning, shown, warn
from railga.names import key
from railga.operating_plan.check import check as check_operating_plan
from railga.operating_plan.instance import train_design_of
from railga.operating_plan.plan import train_part
from railga.railway.times import (
    LinkTimes,
    LinkTrack,
    Minutes,
    ShipmentTimes,
    YardTimes,
    YardWork,
    times_of,
)
from railga.stages.source import assumptions, require_sound
from railga.stages.trips import Consignment, block_trips, shipment_trips
from railga.system.memory import without_collection
from railga.tables import BaseInstance, BasePlan, Count, Row
from railga.tables.cells.clock import DAY
from railga.tables.cells.numerals import is_ambiguous
from railga.tables.schema import carried_by, columns_of, fields_of
from railga.tables.validation.parameters import parameters_of
from railga.train_design.check import check as check_train_design
from railga.train_design.stops import crew_changes, dwell_of, locomotives_for

#: What a designed plan does not know and the planner has not said, in miles, minutes, tons and dollars a day.
ASSUMED = {
    "speed": 25,
    "headway": 15,
    "swap_minutes": 120,
    "classification_minutes": 480,
    "turn_minutes": 180,
    "max_hold": 120,
    "max_locomotives": 6,
    "car_hour_cost": 1.5,
    "locomotive_cost": 1200,
    "light_hour_cost": 100,
    "work_minutes": 60,
    "crew_minutes": 20,
    "locomotive_weight": 4500,
}


@dataclass(frozen=True)
class Settings(timetable.Parameters):
    """With those that only shape the trains and the links."""

    work_minutes: Minutes = 0
    crew_minutes: Minutes = 0
    #: For the links that have no number of their own.
    tracks: Annotated[Count, Field(ge=1)] | None = None


@without_collection()
def derive(
    instance: BaseInstance, plan: BasePlan | None, parameters: Mapping[str, object]
) -> timetable.Instance:
    sizes = {name: getattr(instance.parameters, name, None) for name in ("car_length", "car_weight")}
    settings = parameters_of(Settings, ASSUMED | sizes, parameters)
    if isinstance(instance, train_design.Instance) and isinstance(plan, train_design.Plan):
        require_sound(check_train_design(instance, plan))
        design, trains, trips = instance, plan, block_trips(instance, plan)
    elif isinstance(instance, operating_plan.Instance) and isinstance(plan, operating_plan.Plan):
        require_sound(check_operating_plan(instance, plan))
        design = train_design_of(instance, plan.pieces)
        trains, trips = train_part(plan), shipment_trips(instance, plan)
    elif isinstance(instance, train_design.Instance | operating_plan.Instance):
        raise InputError(
            f"timetable is derived from a {instance.problem} plan: solve the instance, and give that plan too"
        )
    else:
        raise InputError(
            f"timetable is derived from train-design or operating-plan, not from {instance.problem}"
        )
    carried = [trip for trip in trips if trip.legs]
    # Locomotives cannot run light over a link that is closed to trains.
    used = {design.track[hop] for train in trains.trains for hop in pairwise(train.stops)}
    links = [link for link in design.links if link.max_trains != 0 or link in used]
    traffic = "blocks" if design is instance else "shipments"
    places: dict[str, Callable[[int], str]] = {
        "yards": lambda row: f"yards, {shown(design.yards[row].id)}",
        "links": lambda row: f"links, from {shown(links[row].origin)} to {shown(links[row].destination)}",
        "trips": lambda row: f"{traffic}, {shown(carried[row].source.id)}",
    }
    with warnings.catch_warnings(), _faults_by_id(places):
        # The planner's own columns were named when the instance was read.
        warnings.filterwarnings("ignore", ".*have no effect", InputWarning)
        derived = timetable.Instance(
            yards=[
                timetable.Yard(y.id, name=y.name, lon=y.lon, lat=y.lat, **vars(times))
                for y, times in zip(
                    design.yards, _passed_on(design.yards, YardTimes, YardWork, "yards"), strict=True
                )
            ],
            links=list(_links(links, settings.tracks)),
            trains=list(_trains(design, trains, settings)),
            trips=[
                timetable.Trip(trip.id, trip.cars, times.ready, times.max_minutes, **_car_size(trip.source))
                for trip, times in zip(
                    carried,
                    times_of([_timed(t.source) for t in carried], ShipmentTimes, "trips"),
                    strict=True,
                )
            ],
            legs=[leg for trip in carried for leg in trip.legs],
            parameters=fields_of(timetable.Parameters, settings),
        )
    if settings.period != DAY:
        warn(f"trains and cars now go once in {settings.period:,} minutes, and not once a day")
    for message in _warnings(design, trips, parameters):
        warn(message)
    return derived


@contextmanager
def _faults_by_id(places: Mapping[str, Callable[[int], str]]) -> Iterator[None]:
    """The rows of the new tables are in no file. `places` names the planner's own row for each."""
    try:
        yield
    except InputError as error:
        raise InputError(
            dict.fromkeys(
                replace(fault, source=places[fault.source](fault.row - 1), row=None)
                if fault.row and fault.source in places
                else fault
                for fault in error.faults
            )
        ) from None


def _passed_on(rows: Sequence[Row], kind: Any, wider: type, table: str) -> Iterator[Row]:
    """The further columns of `wider` stay among a row's own, so that one which cannot be read can stay there."""
    names = {key(column.field) for column in columns_of(wider) if column.may_be_own}
    plain = [Row(extra=tuple(cell for cell in row.extra if key(cell[0]) not in names)) for row in rows]
    for row, times in zip(rows, times_of(plain, kind, table), strict=True):
        further = [cell for cell in row.extra if key(cell[0]) in names]
        yield replace(times, extra=(*times.extra, *further))


def _links(links: Sequence[train_design.Link], tracks: int | None) -> Iterator[timetable.Link]:
    for link, own in zip(links, _passed_on(links, LinkTimes, LinkTrack, "links"), strict=True):
        if tracks is not None and all(key(header) != "tracks" for header, _ in own.extra):
            own = replace(own, extra=(*own.extra, ("tracks", str(tracks))))
        yield timetable.Link(
            link.origin,
            link.destination,
            link.distance,
            **vars(own),
            max_length=link.max_length,
            max_weight=link.max_weight,
        )


def _car_size(source: train_design.Block | operating_plan.Shipment) -> dict[str, Any]:
    """Where it has its own."""
    if isinstance(source, operating_plan.Shipment):
        return {"car_length": source.car_length, "car_weight": source.car_weight}
    return (
        {"car_length": source.length / source.cars, "car_weight": source.weight / source.cars}
        if source.cars
        else {}
    )


def _timed(row: Row) -> Row:
    """Only its own columns that a timetable reads."""
    declared: type = type(row)
    return Row(extra=tuple(cell for cell in row.extra if key(cell[0]) in carried_by(declared)))


def _trains(
    design: train_design.Instance, plan: train_design.Plan, settings: Settings
) -> Iterator[timetable.Train]:
    weights = {block.id: block.weight for block in design.blocks}
    #: By train and stop at which it works: by how much its weight grows there.
    growth: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for trip in plan.blocks:
        for leg in trip.legs:
            growth[leg.train][leg.board] += weights[trip.id]
            growth[leg.train][leg.alight] -= weights[trip.id]
    for train in plan.trains:
        works = growth[train.id]
        dwell = dwell_of(train, works, settings.work_minutes, settings.crew_minutes)
        heaviest = max(accumulate(works[stop] for stop in sorted(works)), default=0.0)
        locomotives = locomotives_for(heaviest, settings.locomotive_weight)
        yield timetable.Train(
            train.id, train.stops, None, dwell, locomotives, crew_changes=crew_changes(train)
        )


def _warnings(
    design: train_design.Instance, trips: Sequence[Consignment], parameters: Mapping[str, object]
) -> Iterator[str]:
    yield from assumptions(ASSUMED, parameters, "miles, minutes, tons and dollars")
    rows = (*design.yards, *design.links, *(trip.source for trip in trips))
    cells = [cell for row in rows if row.extra for cell in _timed(row).extra]
    if cells:
        yield f"these columns of your own do take effect in the timetable: {', '.join(dict(cells))}"
    if unsure := next((cell for cell in cells if is_ambiguous(cell[1])), None):
        yield f"{unsure[1]} in the column {shown(unsure[0])} was read as a fraction; for thousands, give --decimal ,"
    if left := [trip for trip in trips if not trip.legs]:
        cars, total = (math.fsum(trip.cars for trip in some) for some in (left, trips))
        yield (
            f"{cars:,.10g} of the {total:,.10g} cars are not carried all the way in the plan, and so have no trip; "
            f"the first are those of {left[0].source.id}"
        )

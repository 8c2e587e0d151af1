"""A formation plan as tables that people read and edit, as a few lines, and against another plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from railga.comparison import Change, added_and_dropped, rerouted
from railga.errors import Fault
from railga.formation.check import slowing
from railga.formation.instance import Instance, Train
from railga.formation.plan import Itinerary, Loads, Plan, with_loads
from railga.tables import Id, IdList, Row
from railga.tables.cells.values import cell_text
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.forms.sheets import Sheet
from railga.tables.validation.rows import TypedTable

Record = dict[str, object]
TRIP_FIGURES = "origin destination cars route time"


def link_time(instance: Instance, loads: Loads, ends: tuple[str, str]) -> float:
    """For one car, with congestion."""
    link = instance.directions[ends]
    return link.time * slowing(instance, loads.on_link[ends], link.capacity)


def yard_time(instance: Instance, loads: Loads, train: Train) -> float:
    return train.yard_time * slowing(instance, loads.on_train[train], train.capacity)


def trip_time(instance: Instance, loads: Loads, shipment: str) -> float:
    trains = loads.rides[shipment]
    on_links = (link_time(instance, loads, hop) for train in trains for hop in pairwise(train.path))
    return sum(on_links) + sum(yard_time(instance, loads, train) for train in trains)


def overloaded(instance: Instance, loads: Loads, ends: tuple[str, str]) -> float:
    most = instance.directions[ends].max_cars
    return 0.0 if most is None else round(max(loads.on_link[ends] - most, 0.0), 6)


def short(loads: Loads, train: Train) -> float:
    cars = loads.on_train[train]
    return round(max((train.min_cars or 0) - cars, 0.0), 6) if cars else 0.0


def tabulate(instance: Instance, plan: Plan) -> dict[str, Sheet]:
    loads = Loads(instance, plan)
    return {
        "shipment_trips": Sheet.of(f"shipment trains {TRIP_FIGURES}", _trips(instance, loads)),
        "train_loads": Sheet.of(
            "train path cars shipments capacity min_cars short yard_time congested_time",
            _trains(instance, loads),
        ),
        "link_loads": Sheet.of(
            "from to cars capacity max_cars over time congested_time", _links(instance, loads)
        ),
    }


def _trips(instance: Instance, loads: Loads) -> Iterator[Record]:
    for shipment in instance.shipments:
        trains = loads.rides[shipment.id]
        names = (loads.trains[n].id if n in loads.trains else n for n in loads.listed.get(shipment.id, ()))
        route = (
            *(train.path[0] for train in trains[:1]),
            *(yard for train in trains for yard in train.path[1:]),
        )
        yield {
            **vars(shipment),
            "shipment": shipment.id,
            "trains": cell_text(tuple(names)) or None,
            "route": cell_text(route) or None,
            "time": round(trip_time(instance, loads, shipment.id), 6) if trains else None,
        }


def _trains(instance: Instance, loads: Loads) -> Iterator[Record]:
    for train, cars in loads.on_train.items():
        yield {
            **vars(train),
            "train": train.id,
            "path": cell_text(train.path),
            "cars": round(cars, 6),
            "shipments": len(loads.riders[train]),
            "short": short(loads, train),
            "congested_time": round(yard_time(instance, loads, train), 6),
        }


def _links(instance: Instance, loads: Loads) -> Iterator[Record]:
    for ends, link in instance.directions.items():
        yield {
            **vars(link),
            **dict(zip(("from", "to"), ends, strict=True)),
            "cars": round(loads.on_link[ends], 6),
            "over": overloaded(instance, loads, ends),
            "congested_time": round(link_time(instance, loads, ends), 6),
        }


def summarise(instance: Instance, plan: Plan) -> list[str]:
    loads = Loads(instance, plan)
    through = sum(len(train.path) > 2 for train in loads.on_train)
    direct = sum(len(trains) == 1 for trains in loads.rides.values())
    over = sum(bool(overloaded(instance, loads, ends)) for ends in loads.on_link)
    under = sum(bool(short(loads, train)) for train in loads.on_train)
    return [
        f"Through trains: {through:,}. Local trains: {len(loads.on_train) - through:,}. "
        f"Shipments on a single train: {direct:,} of {len(instance.shipments):,}.",
        *[f"Links above max_cars, by direction: {over:,}. Trains below min_cars: {under:,}."]
        * bool(over or under),
    ]


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    old, new = (
        {
            entry.id: [loads.trains[n].id if n in loads.trains else n for n in loads.listed[entry.id]]
            for entry in plan.shipments
        }
        for plan in (before, after)
        for loads in [Loads(instance, plan)]
    )
    yield from added_and_dropped(
        "train", *({t for trains in rides.values() for t in trains} for rides in (old, new))
    )
    yield from rerouted("shipment", old, new)


@dataclass(frozen=True)
class TripRow(Row):
    shipment: Id
    trains: IdList = ()


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    itineraries = tuple(Itinerary(row["shipment"], row["trains"]) for _, row in tables["shipment_trips"].rows)
    return with_loads(instance, itineraries) if instance else Plan(itineraries)


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {"shipment_trips": EditedSheet(TripRow, TRIP_FIGURES.split())}, _assemble
)

"""A formation plan as tables that people read and edit, as a few lines, and against another plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from railga.comparison import Change, added_and_dropped, rerouted
from railga.errors import Fault
from railga.formation.evaluation import Evaluation, with_loads
from railga.formation.instance import Instance
from railga.formation.plan import Itinerary, Plan
from railga.railway.figures import Figure, sentences
from railga.tables import Id, IdList, Row
from railga.tables.cells.values import cell_text
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.forms.sheets import Record, Sheet
from railga.tables.validation.rows import TypedTable

TRIP_FIGURES = "origin destination cars route time"


def tabulate(loads: Evaluation) -> dict[str, Sheet]:
    return {
        "shipment_trips": Sheet.of(f"shipment trains {TRIP_FIGURES}", _trips(loads)),
        "train_loads": Sheet.of(
            "train path cars shipments capacity min_cars short yard_time congested_time",
            _trains(loads),
        ),
        "link_loads": Sheet.of("from to cars capacity max_cars over time congested_time", _links(loads)),
    }


def _trips(loads: Evaluation) -> Iterator[Record]:
    for shipment in loads.instance.shipments:
        yield {
            **vars(shipment),
            "shipment": shipment.id,
            "trains": cell_text(loads.names(shipment.id)) or None,
            "route": cell_text(loads.route(shipment.id)) or None,
            "time": round(loads.trip_time(shipment.id), 6) if loads.rides[shipment.id] else None,
        }


def _trains(loads: Evaluation) -> Iterator[Record]:
    for train, cars in loads.on_train.items():
        yield {
            **vars(train),
            "train": train.id,
            "path": cell_text(train.path),
            "cars": round(cars, 6),
            "shipments": len(loads.riders[train]),
            "short": round(loads.short(train), 6),
            "congested_time": round(loads.yard_time(train), 6),
        }


def _links(loads: Evaluation) -> Iterator[Record]:
    for ends, link in loads.instance.directions.items():
        yield {
            **vars(link),
            **dict(zip(("from", "to"), ends, strict=True)),
            "cars": round(loads.on_link[ends], 6),
            "over": round(loads.over(ends), 6),
            "congested_time": round(loads.link_time(ends), 6),
        }


def summarise(loads: Evaluation) -> list[str]:
    direct = sum(len(trains) == 1 for trains in loads.rides.values())
    over = sum(bool(round(loads.over(ends), 6)) for ends in loads.on_link)
    under = sum(bool(round(loads.short(train), 6)) for train in loads.on_train)
    return [
        sentences([*loads.figures(), Figure.of("Shipments on a single train", direct, len(loads.rides))]),
        *[f"Links above max_cars, by direction: {over:,}. Trains below min_cars: {under:,}."]
        * bool(over or under),
    ]


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    old, new = (
        {entry.id: loads.names(entry.id) for entry in plan.shipments}
        for plan in (before, after)
        for loads in [Evaluation(instance, plan)]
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

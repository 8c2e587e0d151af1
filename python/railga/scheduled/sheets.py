"""A scheduled plan as tables that people read, and as a few lines. Periods are those of the cycle."""

from collections import Counter
from collections.abc import Iterator
from math import fsum

from railga.railway.figures import unserved_lines
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Plan
from railga.scheduled.timetable import Timetable, calls
from railga.tables.forms.sheets import Sheet

Record = dict[str, object]
#: The columns that are worked out, and so not read back.
TIMETABLE_FIGURES = "yard call arrives leaves set_offs pick_ups cars capacity"
BLOCK_FIGURES = "yard destination built_from leaves arrives cars"
TRIP_FIGURES = "classified leaves arrives periods max_periods"


def tabulate(instance: Instance, plan: Plan) -> dict[str, Sheet]:
    table = Timetable(instance, plan)
    return {
        "timetable": Sheet.of(f"service departure {TIMETABLE_FIGURES}", _calls(table, plan)),
        "block_schedule": Sheet.of(
            "yard block destination built_from leg service departure board alight leaves arrives cars",
            _legs(table, plan),
        ),
        "trip_plans": Sheet.of(
            f"shipment trip cars step wait block from to {TRIP_FIGURES} reason", _steps(table, plan)
        ),
        "yard_load": Sheet.of(
            "yard period classified classification_capacity blocks_building block_tracks", _yards(table)
        ),
        "link_use": Sheet.of(
            "from to period trains max_trains",
            (
                {
                    "from": a,
                    "to": b,
                    "period": period,
                    "trains": trains,
                    "max_trains": instance.directions[a, b].max_trains,
                }
                for (a, b, period), trains in sorted(table.trains.items())
            ),
        ),
    }


def _calls(table: Timetable, plan: Plan) -> Iterator[Record]:
    for run in plan.services:
        record: Record = {"service": run.id, "departure": run.departure}
        if (service := table.runs.get(run)) is None:
            yield record
            continue
        last = len(service.path) - 1
        for place, (yard, (arrives, leaves)) in enumerate(
            zip(service.path, calls(service, run.departure), strict=True)
        ):
            yield record | {
                "yard": yard,
                "call": "start"
                if place == 0
                else "end"
                if place == last
                else "stop"
                if leaves > arrives
                else "pass",
                "arrives": arrives % table.cycle if place else None,
                "leaves": leaves % table.cycle if place < last else None,
                "set_offs": ", ".join(name for name, ride in table.hauled[run] if ride.alight == place)
                or None,
                "pick_ups": ", ".join(name for name, ride in table.hauled[run] if ride.board == place)
                or None,
                "cars": round(table.aboard.get((run, place), 0.0), 6) if place < last else None,
                "capacity": service.capacity if place < last else None,
            }


def _legs(table: Timetable, plan: Plan) -> Iterator[Record]:
    build, yards = (
        table.instance.parameters.block_build_periods,
        {y.id: n for n, y in enumerate(table.instance.yards)},
    )
    places = {name: (yards[haul.origin], haul.leaves) for name, haul in table.hauls.items()}
    for block in sorted(plan.blocks, key=lambda block: places.get(block.id, (len(yards), 0))):
        for number, leg in enumerate(block.legs):
            record = {"block": block.id, "leg": number + 1, **vars(leg)}
            if (haul := table.hauls.get(block.id)) and haul.block is block:
                record |= {
                    "yard": haul.origin,
                    "destination": haul.destination,
                    "built_from": (haul.leaves - build) % table.cycle,
                    "leaves": haul.rides[number].leaves % table.cycle,
                    "arrives": haul.rides[number].arrives % table.cycle,
                    "cars": round(table.in_block[block.id], 6),
                }
            yield record


def _steps(table: Timetable, plan: Plan) -> Iterator[Record]:
    trips, numbers = {id(trip.itinerary): trip for trip in table.trips}, Counter[str]()
    for itinerary in plan.itineraries:
        numbers[name := itinerary.shipment] += 1
        for number, step in enumerate(itinerary.steps):
            record = {
                "shipment": name,
                "trip": numbers[name],
                "cars": itinerary.cars,
                "step": number + 1,
                **vars(step),
            }
            if trip := trips.get(id(itinerary)):
                stage = trip.stages[number]
                record |= {
                    "from": stage.haul.origin,
                    "to": stage.haul.destination,
                    "classified": stage.classified % table.cycle,
                    "leaves": stage.leaves % table.cycle,
                    "arrives": stage.arrives % table.cycle,
                    "periods": stage.arrives - trip.shipment.ready,
                    "max_periods": trip.shipment.max_periods,
                }
            yield record
    reasons = {entry.shipment: entry.reason for entry in plan.unserved}
    for name, cars in table.left_behind().items():
        shipment = table.shipments[name]
        ends = {"from": shipment.origin, "to": shipment.destination, "max_periods": shipment.max_periods}
        yield {"shipment": name, "cars": round(cars, 9), **ends, "reason": reasons.get(name)}


def _yards(table: Timetable) -> Iterator[Record]:
    for yard in table.instance.yards:
        for period in range(table.cycle):
            yield {
                **vars(yard),
                "yard": yard.id,
                "period": period,
                "classified": round(table.classified.get((yard.id, period), 0.0), 6),
                "blocks_building": table.tracks[yard.id, period],
            }


def summarise(instance: Instance, plan: Plan) -> list[str]:
    table, reasons = Timetable(instance, plan), {entry.shipment: entry.reason for entry in plan.unserved}
    cars = fsum(shipment.cars for shipment in instance.shipments)
    delivered = round(cars - fsum(table.left_behind().values()), 6)
    return [
        f"Services run: {len(table.runs):,}. Blocks: {len(table.hauls):,}. "
        f"Cars delivered: {delivered:,.15g} of {round(cars, 6):,.15g}.",
        *unserved_lines("shipment", {name: reasons.get(name) for name in table.left_behind()}),
    ]

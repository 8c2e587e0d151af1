"""A scheduled plan as tables that people read, and as a few lines. Periods are those of the cycle."""

from collections import Counter
from collections.abc import Iterator
from math import fsum

from railga.railway.figures import Figure, sentences, unserved_lines
from railga.scheduled.evaluation import Evaluation, calls
from railga.tables.forms.sheets import Record, Sheet

#: The columns that are worked out, and so not read back.
TIMETABLE_FIGURES = "yard call arrives leaves set_offs pick_ups cars capacity"
BLOCK_FIGURES = "yard destination built_from leaves arrives cars"
TRIP_FIGURES = "classified leaves arrives periods max_periods"


def tabulate(schedule: Evaluation) -> dict[str, Sheet]:
    links, trains = schedule.instance.directions, sorted(schedule.trains.items())
    link_use = [[a, b, period, count, links[a, b].max_trains] for (a, b, period), count in trains]
    return {
        "timetable": Sheet.of(f"service departure {TIMETABLE_FIGURES}", _calls(schedule)),
        "block_schedule": Sheet.of(
            "yard block destination built_from leg service departure board alight leaves arrives cars",
            _legs(schedule),
        ),
        "trip_plans": Sheet.of(
            f"shipment trip cars step wait block from to {TRIP_FIGURES} reason", _steps(schedule)
        ),
        "yard_load": Sheet.of(
            "yard period classified classification_capacity blocks_building block_tracks", _yards(schedule)
        ),
        "link_use": Sheet(["from", "to", "period", "trains", "max_trains"], link_use),
    }


def _calls(schedule: Evaluation) -> Iterator[Record]:
    for run in schedule.plan.services:
        record: Record = {"service": run.id, "departure": run.departure}
        if (service := schedule.runs.get(run)) is None:
            yield record
            continue
        last = len(service.path) - 1
        for place, (yard, (arrives, leaves)) in enumerate(
            zip(service.path, calls(service, run.departure), strict=True)
        ):
            yield record | {
                "yard": yard,
                "call": {0: "start", last: "end"}.get(place, "stop" if leaves > arrives else "pass"),
                "arrives": arrives % schedule.cycle if place else None,
                "leaves": leaves % schedule.cycle if place < last else None,
                "set_offs": ", ".join(name for name, ride in schedule.hauled[run] if ride.alight == place)
                or None,
                "pick_ups": ", ".join(name for name, ride in schedule.hauled[run] if ride.board == place)
                or None,
                "cars": round(schedule.aboard.get((run, place), 0.0), 6) if place < last else None,
                "capacity": service.capacity if place < last else None,
            }


def _legs(schedule: Evaluation) -> Iterator[Record]:
    build = schedule.instance.parameters.block_build_periods
    yards = {y.id: n for n, y in enumerate(schedule.instance.yards)}
    places = {name: (yards[haul.origin], haul.leaves) for name, haul in schedule.hauls.items()}
    for block in sorted(schedule.plan.blocks, key=lambda block: places.get(block.id, (len(yards), 0))):
        for number, leg in enumerate(block.legs):
            record = {"block": block.id, "leg": number + 1, **vars(leg)}
            if (haul := schedule.hauls.get(block.id)) and haul.block is block:
                record |= {
                    "yard": haul.origin,
                    "destination": haul.destination,
                    "built_from": (haul.leaves - build) % schedule.cycle,
                    "leaves": haul.rides[number].leaves % schedule.cycle,
                    "arrives": haul.rides[number].arrives % schedule.cycle,
                    "cars": round(schedule.in_block[block.id], 6),
                }
            yield record


def _steps(schedule: Evaluation) -> Iterator[Record]:
    trips, numbers = {id(trip.itinerary): trip for trip in schedule.trips}, Counter[str]()
    for itinerary in schedule.plan.itineraries:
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
                    "classified": stage.classified % schedule.cycle,
                    "leaves": stage.leaves % schedule.cycle,
                    "arrives": stage.arrives % schedule.cycle,
                    "periods": stage.arrives - trip.shipment.ready,
                    "max_periods": trip.shipment.max_periods,
                }
            yield record
    for name, cars in schedule.left_behind().items():
        shipment = schedule.shipments[name]
        ends = {"from": shipment.origin, "to": shipment.destination, "max_periods": shipment.max_periods}
        yield {"shipment": name, "cars": round(cars, 9), **ends, "reason": schedule.reasons.get(name)}


def _yards(schedule: Evaluation) -> Iterator[Record]:
    for yard in schedule.instance.yards:
        for period in range(schedule.cycle):
            yield {
                **vars(yard),
                "yard": yard.id,
                "period": period,
                "classified": round(schedule.classified.get((yard.id, period), 0.0), 6),
                "blocks_building": schedule.tracks[yard.id, period],
            }


def summarise(schedule: Evaluation) -> list[str]:
    cars, left = fsum(shipment.cars for shipment in schedule.instance.shipments), schedule.left_behind()
    delivered = Figure(
        "Cars delivered", f"{round(cars - fsum(left.values()), 6):,.15g} of {round(cars, 6):,.15g}"
    )
    reasons = {name: schedule.reasons.get(name) for name in left}
    return [sentences([*schedule.figures(), delivered]), *unserved_lines("shipment", reasons)]

"""A scheduled plan as the report and the plots show it."""

from collections import defaultdict
from itertools import accumulate, pairwise

from railga.engine.lines import covering_lines
from railga.engine.picture import Calendar, Diagram, Item, Picture, Place, Profile, Stroke, Track
from railga.railway.figures import NO_REASON, Figure, percent
from railga.scheduled.evaluation import Evaluation, Haul, calls
from railga.scheduled.plan import Run
from railga.scheduled.rows import Link, Shipment, Yard


def depict(schedule: Evaluation) -> Picture:
    instance, reasons = schedule.instance, schedule.reasons
    carried: dict[frozenset[str], float] = defaultdict(float)
    for run, service in schedule.runs.items():
        for place, hop in enumerate(pairwise(service.path)):
            carried[frozenset(hop)] += schedule.aboard.get((run, place), 0.0)
    left, cars = schedule.left_behind(), sum(shipment.cars for shipment in instance.shipments)
    loads = {yard.id: _yard_loads(schedule, yard) for yard in instance.yards}
    return Picture(
        figures=[
            *schedule.figures(),
            Figure("Cars delivered", percent(1 - sum(left.values()) / cars if cars else 1, 1)),
        ],
        places=[_place(yard, loads[yard.id][0]) for yard in instance.yards],
        tracks=[
            _track(schedule, link, carried.get(frozenset((link.origin, link.destination)), 0.0))
            for link in instance.links
        ],
        items=[
            *(_service(schedule, run) for run in schedule.runs),
            *(_block(schedule, haul) for haul in schedule.hauls.values()),
            *(_shipment(schedule, s, left.get(s.id), reasons.get(s.id)) for s in instance.shipments),
            *(_yard(schedule, yard, loads[yard.id]) for yard in instance.yards),
        ],
        legend=(
            "Width: cars carried",
            "Shade: share of the periods' train slots in use",
            "Full in every period",
        ),
        picks={
            "timetable": ("service", "service", "departure"),
            "block_schedule": ("block", "block"),
            "trip_plans": ("shipment", "shipment"),
            "yard_load": ("yard", "yard"),
            "link_use": ("yard", "from"),
        },
        diagrams=[_diagram(schedule, line) for line in covering_lines(carried)],
        calendars=[
            Calendar("yard", [(name, own[kind]) for name, own in loads.items()]) for kind in (0, 1) if loads
        ],
    )


def _yard_loads(schedule: Evaluation, yard: Yard) -> list[Profile]:
    keys = [(yard.id, period) for period in range(schedule.cycle)]
    return [
        Profile(
            "Cars classified",
            [schedule.classified.get(key, 0.0) for key in keys],
            [yard.classification_capacity] * len(keys),
        ),
        Profile(
            "Block tracks in use", [schedule.tracks[key] for key in keys], [yard.block_tracks] * len(keys)
        ),
    ]


def _place(yard: Yard, classified: Profile) -> Place:
    cars, most = sum(classified.amounts), yard.classification_capacity
    is_full = bool(most) and min(classified.amounts) >= (most or 0) - 1e-6
    return Place.of(yard, cars, f"classifies {cars:,.6g} cars in a cycle", is_full)


def _track(schedule: Evaluation, link: Link, cars: float) -> Track:
    ends = link.origin, link.destination
    trains = max(
        sum(schedule.trains[a, b, period] for period in range(schedule.cycle)) for a, b in (ends, ends[::-1])
    )
    slots = schedule.cycle * (link.max_trains or 0)
    text = f"{cars:,.6g} cars; {trains} train-periods in the busier direction" + (
        f", of {slots}" if slots else ""
    )
    return Track(
        ends, link.distance, cars, min(trains / (slots or schedule.cycle), 1), 0 < slots <= trains, text
    )


def _service(schedule: Evaluation, run: Run) -> Item:
    service = schedule.runs[run]
    arrives = calls(service, run.departure)[-1][0]
    cars = [schedule.aboard.get((run, link), 0.0) for link in range(len(service.path) - 1)]
    return Item(
        "service",
        str(run),
        lines=[service.path],
        marks=service.halts,
        facts=[
            f"Leaves {service.path[0]} in period {run.departure}",
            f"Reaches {service.path[-1]} in period {arrives % schedule.cycle}",
        ],
        related=[("block", name) for name in dict(schedule.hauled[run])],
        labels=service.path,
        load=max(cars),
        profiles=[Profile("Cars", cars, [service.capacity] * len(cars))],
    )


def _block(schedule: Evaluation, haul: Haul) -> Item:
    name = haul.block.id
    return Item(
        "block",
        name,
        lines=[ride.yards for ride in haul.rides],
        marks=[haul.origin, *(ride.yards[-1] for ride in haul.rides)],
        load=schedule.in_block[name],
        facts=[
            f"{schedule.in_block[name]:,.6g} cars from {haul.origin} to {haul.destination}",
            f"Leaves in period {haul.leaves}, and takes {haul.periods}",
        ],
        related=[
            *(("service", str(ride.run)) for ride in haul.rides),
            *dict.fromkeys(("shipment", trip.shipment.id) for trip in schedule.riders[name]),
        ],
    )


def _shipment(schedule: Evaluation, shipment: Shipment, left: float | None, reason: str | None) -> Item:
    trips = schedule.trips_of[shipment.id]
    hauls = {stage.haul.block.id: stage.haul for trip in trips for stage in trip.stages}
    rides = [ride for haul in hauls.values() for ride in haul.rides]
    return Item(
        "shipment",
        shipment.id,
        lines=[ride.yards for ride in rides],
        marks=[shipment.origin, *(haul.destination for haul in hauls.values()), shipment.destination],
        facts=[
            f"{shipment.cars:,.6g} cars from {shipment.origin} to {shipment.destination}",
            f"Ready in period {shipment.ready}",
            *(
                f"{t.cars:,.6g} take {t.periods} periods, by {', '.join(s.block for s in t.itinerary.steps)}"
                for t in trips
            ),
            *([] if left is None else [f"{left:,.6g} are unserved: {reason or NO_REASON}"]),
        ],
        related=[
            *(("block", name) for name in hauls),
            *dict.fromkeys(("service", str(ride.run)) for ride in rides),
        ],
    )


def _yard(schedule: Evaluation, yard: Yard, loads: list[Profile]) -> Item:
    hauls = [haul for haul in schedule.hauls.values() if haul.origin == yard.id]
    return Item(
        "yard",
        yard.id,
        lines=list(dict.fromkeys(ride.yards for haul in hauls for ride in haul.rides)),
        marks=[yard.id],
        facts=[*filter(None, [yard.name]), f"Builds {len(hauls)} blocks in a cycle. Its load by period:"],
        related=[("block", haul.block.id) for haul in hauls],
        labels=[str(period) for period in range(schedule.cycle)],
        profiles=loads,
    )


def _diagram(schedule: Evaluation, line: list[str]) -> Diagram:
    lengths = [schedule.instance.directions[hop].distance for hop in pairwise(line)]
    # No two yards lie so close that their names would overlap.
    places = dict(
        zip(line, accumulate((max(x, sum(lengths) / 16) or 1 for x in lengths), initial=0.0), strict=True)
    )
    on_line, strokes = set(map(frozenset, pairwise(line))), []
    for run, service in schedule.runs.items():
        times = calls(service, run.departure)
        for link, (a, b) in enumerate(pairwise(service.path)):
            if frozenset((a, b)) in on_line:
                points = [
                    (times[link][0], places[a]),
                    (times[link][1], places[a]),
                    *((t, places[b]) for t in times[link + 1]),
                ]
                strokes.append(Stroke("service", str(run), points, schedule.aboard.get((run, link), 0.0)))
    return Diagram(list(places.items()), schedule.cycle, strokes)

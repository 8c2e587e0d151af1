"""A scheduled plan as the report and the plots show it."""

from collections import defaultdict
from itertools import accumulate, pairwise

from railga.engine.lines import covering_lines
from railga.engine.picture import Calendar, Diagram, Item, Picture, Place, Profile, Stroke, Track
from railga.railway.figures import NO_REASON, percent
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Plan, Run
from railga.scheduled.rows import Link, Shipment, Yard
from railga.scheduled.timetable import Haul, Timetable, calls


def depict(instance: Instance, plan: Plan) -> Picture:
    table, reasons = Timetable(instance, plan), {entry.shipment: entry.reason for entry in plan.unserved}
    carried: dict[frozenset[str], float] = defaultdict(float)
    for run, service in table.runs.items():
        for place, hop in enumerate(pairwise(service.path)):
            carried[frozenset(hop)] += table.aboard.get((run, place), 0.0)
    left, cars = table.left_behind(), sum(shipment.cars for shipment in instance.shipments)
    loads = {yard.id: _yard_loads(table, yard) for yard in instance.yards}
    return Picture(
        figures=[
            ("Services run", f"{len(table.runs):,}"),
            ("Blocks", f"{len(table.hauls):,}"),
            ("Cars delivered", percent(1 - sum(left.values()) / cars if cars else 1, 1)),
        ],
        places=[_place(yard, loads[yard.id][0]) for yard in instance.yards],
        tracks=[
            _track(table, link, carried.get(frozenset((link.origin, link.destination)), 0.0))
            for link in instance.links
        ],
        items=[
            *(_service(table, run) for run in table.runs),
            *(_block(table, haul) for haul in table.hauls.values()),
            *(_shipment(table, s, left.get(s.id), reasons.get(s.id)) for s in instance.shipments),
            *(_yard(table, yard, loads[yard.id]) for yard in instance.yards),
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
        diagrams=[_diagram(table, line) for line in covering_lines(carried)],
        calendars=[
            Calendar("yard", [(name, own[kind]) for name, own in loads.items()]) for kind in (0, 1) if loads
        ],
    )


def _yard_loads(table: Timetable, yard: Yard) -> list[Profile]:
    keys = [(yard.id, period) for period in range(table.cycle)]
    return [
        Profile(
            "Cars classified",
            [table.classified.get(key, 0.0) for key in keys],
            [yard.classification_capacity] * len(keys),
        ),
        Profile("Block tracks in use", [table.tracks[key] for key in keys], [yard.block_tracks] * len(keys)),
    ]


def _place(yard: Yard, classified: Profile) -> Place:
    cars, most = sum(classified.amounts), yard.classification_capacity
    is_full = bool(most) and min(classified.amounts) >= (most or 0) - 1e-6
    return Place(
        yard.id, yard.name, yard.lon, yard.lat, cars, f"classifies {cars:,.6g} cars in a cycle", is_full
    )


def _track(table: Timetable, link: Link, cars: float) -> Track:
    ends = link.origin, link.destination
    trains = max(
        sum(table.trains[a, b, period] for period in range(table.cycle)) for a, b in (ends, ends[::-1])
    )
    slots = table.cycle * (link.max_trains or 0)
    text = f"{cars:,.6g} cars; {trains} train-periods in the busier direction" + (
        f", of {slots}" if slots else ""
    )
    return Track(
        ends, link.distance, cars, min(trains / (slots or table.cycle), 1), 0 < slots <= trains, text
    )


def _service(table: Timetable, run: Run) -> Item:
    service = table.runs[run]
    links, arrives = range(len(service.path) - 1), calls(service, run.departure)[-1][0]
    return Item(
        "service",
        str(run),
        lines=[service.path],
        marks=service.halts,
        facts=[
            f"Leaves {service.path[0]} in period {run.departure}",
            f"Reaches {service.path[-1]} in period {arrives % table.cycle}",
        ],
        related=[("block", name) for name in dict(table.hauled[run])],
        labels=service.path,
        load=max(table.aboard.get((run, link), 0.0) for link in links),
        profiles=[
            Profile(
                "Cars",
                [table.aboard.get((run, link), 0.0) for link in links],
                [service.capacity] * len(links),
            )
        ],
    )


def _block(table: Timetable, haul: Haul) -> Item:
    name = haul.block.id
    return Item(
        "block",
        name,
        lines=[ride.yards for ride in haul.rides],
        marks=[haul.origin, *(ride.yards[-1] for ride in haul.rides)],
        load=table.in_block[name],
        facts=[
            f"{table.in_block[name]:,.6g} cars from {haul.origin} to {haul.destination}",
            f"Leaves in period {haul.leaves}, and takes {haul.periods}",
        ],
        related=[
            *(("service", str(ride.run)) for ride in haul.rides),
            *dict.fromkeys(("shipment", trip.shipment.id) for trip in table.riders[name]),
        ],
    )


def _shipment(table: Timetable, shipment: Shipment, left: float | None, reason: str | None) -> Item:
    trips = table.trips_of[shipment.id]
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


def _yard(table: Timetable, yard: Yard, loads: list[Profile]) -> Item:
    hauls = [haul for haul in table.hauls.values() if haul.origin == yard.id]
    return Item(
        "yard",
        yard.id,
        lines=list(dict.fromkeys(ride.yards for haul in hauls for ride in haul.rides)),
        marks=[yard.id],
        facts=[*filter(None, [yard.name]), f"Builds {len(hauls)} blocks in a cycle. Its load by period:"],
        related=[("block", haul.block.id) for haul in hauls],
        labels=[str(period) for period in range(table.cycle)],
        profiles=loads,
    )


def _diagram(table: Timetable, line: list[str]) -> Diagram:
    lengths = [table.instance.directions[hop].distance for hop in pairwise(line)]
    # No two yards lie so close that their names would overlap.
    places = dict(
        zip(line, accumulate((max(x, sum(lengths) / 16) or 1 for x in lengths), initial=0.0), strict=True)
    )
    on_line, strokes = set(map(frozenset, pairwise(line))), []
    for run, service in table.runs.items():
        times = calls(service, run.departure)
        for link, (a, b) in enumerate(pairwise(service.path)):
            if frozenset((a, b)) in on_line:
                points = [
                    (times[link][0], places[a]),
                    (times[link][1], places[a]),
                    *((t, places[b]) for t in times[link + 1]),
                ]
                strokes.append(Stroke("service", str(run), points, table.aboard.get((run, link), 0.0)))
    return Diagram(list(places.items()), table.cycle, strokes)

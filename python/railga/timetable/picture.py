"""A timetable as the report and the plots show it."""

from collections import Counter, defaultdict
from itertools import pairwise
from math import fsum

from railga.engine.lines import covering_lines
from railga.engine.picture import Item, MinuteCharts, Picture, Place, Profile, Timed, Track
from railga.system.memory import without_collection
from railga.tables.cells.clock import clock_text
from railga.timetable.evaluation import Evaluation, Journey, TrainTimes
from railga.timetable.instance import Link, Yard
from railga.timetable.summary import figures
from railga.timetable.traffic import Traffic, hours, mean_hours

#: A train's panel offers its largest trips, up to so many.
MOST_TRIPS = 40


@without_collection()
def depict(times: Evaluation) -> Picture:
    traffic, instance = Traffic(times), times.instance
    entries: Counter[tuple[str, str]] = Counter()
    carried: dict[frozenset[str], float] = defaultdict(float)
    calling: dict[str, dict[str, None]] = defaultdict(dict)
    for name, timed in times.trains.items():
        entries.update(pairwise(timed.train.path))
        for hop, cars in zip(pairwise(timed.train.path), traffic.aboard[name], strict=True):
            # Without trips, the trains themselves are the traffic.
            carried[frozenset(hop)] += cars if instance.trips else 1
        for yard in timed.train.path:
            calling[yard][name] = None
    related = _related(times)
    return Picture(
        figures=figures(times),
        places=[
            Place.of(y, len(calling[y.id]), _yard_text(traffic, y, len(calling[y.id])))
            for y in instance.yards
        ],
        tracks=[_track(times, link, entries, carried) for link in instance.links],
        items=[
            *(_train(traffic, timed, related[name]) for name, timed in times.trains.items()),
            *(_trip(traffic, journey) for journey in times.journeys),
            *(_yard(traffic, yard, list(calling[yard.id])) for yard in instance.yards),
        ],
        legend=(
            "Width: cars carried" if instance.trips else "Width: trains",
            "Shade: share of the period that headways take",
            "No room for another train",
        ),
        picks={
            **dict.fromkeys(("departures", "train_times", "locomotive_cycles"), ("train", "train")),
            **dict.fromkeys(("trip_times", "trip_plans"), ("trip", "trip")),
            **dict.fromkeys(("yard_times", "yard_dwell"), ("yard", "yard")),
            "transit_times": ("yard", "origin"),
            "turns": ("train", "from"),
        },
        clock=MinuteCharts(
            times.period,
            list(covering_lines(carried)),
            [
                Timed(name, r.train.path, r.arrives, r.leaves, traffic.aboard[name])
                for name, r in times.trains.items()
            ],
            {yard: _waiting(traffic, yard) for yard in traffic.waits},
        ),
    )


def _related(times: Evaluation) -> dict[str, list[tuple[str, str]]]:
    related: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for journey in sorted(times.journeys, key=lambda journey: -journey.trip.cars):
        for name in {ride.leg.train for ride in journey.rides}:
            related[name] += [("trip", journey.trip.id)] * (len(related[name]) < MOST_TRIPS)
    return related


def _waiting(traffic: Traffic, yard: str) -> list[tuple[int, int, float]]:
    merged: dict[tuple[int, int], float] = defaultdict(float)
    for ride, cars in traffic.waits[yard]:
        merged[(ride.leaves - ride.waited) % traffic.times.period, ride.waited] += cars
    return [(*when, round(cars, 3)) for when, cars in merged.items()]


def _track(
    times: Evaluation, link: Link, entries: Counter[tuple[str, str]], carried: dict[frozenset[str], float]
) -> Track:
    ends = link.origin, link.destination
    there, back, headway = entries[ends], entries[link.destination, link.origin], times.filled.headway[ends]
    text = f"{there:,} trains there and {back:,} back" + (
        f", at least {headway} minutes apart" if headway else ""
    )
    most, load = max(there, back), carried.get(frozenset(ends), 0.0)
    is_full = most > 0 and (most + 1) * headway > times.period
    return Track(ends, link.distance, load, min(most * headway / times.period, 1), is_full, text)


def _train(traffic: Traffic, timed: TrainTimes, trips: list[tuple[str, str]]) -> Item:
    train, times = timed.train, traffic.times
    aboard, count = traffic.aboard[train.id], times.coming[train.id]
    held = [f"{hold} minutes at {yard}" for yard, hold in zip(train.path, timed.holds, strict=True) if hold]
    spare = f", {count - train.locomotives} of them spare" * (count > train.locomotives)
    return Item(
        "train",
        train.id,
        lines=[train.path],
        marks=[
            yard
            for stop, yard in enumerate(train.path)
            if stop in (0, len(aboard)) or times.filled.dwell[train.id][stop]
        ],
        facts=[
            f"Leaves {train.path[0]} on {clock_text(timed.leaves[0])}",
            f"Reaches {train.path[-1]} on {clock_text(timed.arrives[-1])}, after {hours(timed.minutes):,.1f} h",
            *[f"Held {', '.join(held)}"] * bool(held),
            f"Locomotives: {count}{spare}",
        ],
        related=trips,
        labels=train.path,
        load=max(aboard),
        profiles=[Profile("Cars", aboard, [None] * len(aboard))] if times.journeys else [],
    )


def _trip(traffic: Traffic, journey: Journey) -> Item:
    trip, lines = journey.trip, [traffic.yards(ride) for ride in journey.rides]
    late = f", {hours(journey.late):,.1f} h late" * bool(journey.late)
    facts = [
        f"{trip.cars:,.6g} cars from {lines[0][0]} to {lines[-1][-1]} in {hours(journey.minutes):,.1f} h{late}"
    ]
    facts += [] if trip.ready is None else [f"Ready on {clock_text(trip.ready)}"]
    for ride, yards in zip(journey.rides, lines, strict=True):
        if ride.waited:
            facts.append(
                f"Waits {hours(ride.waited):,.1f} h at {yards[0]}"
                + ", and is classified" * ride.leg.classified
            )
        facts.append(
            f"{ride.leg.train} to {yards[-1]}: {clock_text(ride.leaves)} to {clock_text(ride.arrives)}"
        )
    trains = list(dict.fromkeys(("train", ride.leg.train) for ride in journey.rides))
    return Item("trip", trip.id, lines, [lines[0][0], *(yards[-1] for yards in lines)], facts, trains)


def _yard_text(traffic: Traffic, yard: Yard, trains: int) -> str:
    waits = [(ride.waited, cars) for ride, cars in traffic.waits.get(yard.id, ())]
    dwell = (
        f"; {fsum(cars for _, cars in waits):,.6g} cars wait {mean_hours(waits):,.1f} h on average"
        if waits
        else ""
    )
    return f"{trains:,} train{'s' * (trains != 1)}{dwell}"


def _yard(traffic: Traffic, yard: Yard, trains: list[str]) -> Item:
    return Item(
        "yard",
        yard.id,
        lines=list(dict.fromkeys(traffic.times.trains[name].train.path for name in trains)),
        marks=[yard.id],
        facts=[*filter(None, [yard.name]), _yard_text(traffic, yard, len(trains))],
        related=[("train", name) for name in trains],
    )

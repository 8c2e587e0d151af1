"""A timetable as the report and the plots show it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from math import fsum

from railga.engine.lines import covering_lines
from railga.engine.picture import Halt, Item, MinuteCharts, Picture, Place, Profile, Timed, Track
from railga.railway.figures import cars_text, counted, shown_cars
from railga.review.operation import names_by_id
from railga.system.memory import without_collection
from railga.tables.cells.clock import DAY, clock_text
from railga.tables.cells.weekdays import DAILY, WEEK, days_text, week_text
from railga.timetable.evaluation import Evaluation, Journey, TrainTimes
from railga.timetable.instance import Link, Yard
from railga.timetable.meets import Stand, stands
from railga.timetable.summary import figures
from railga.timetable.track import Ends, closure_text, open_spans
from railga.timetable.traffic import Traffic, hours, mean_hours

#: By a link's ends, for each train that runs that way: its minutes there, and its share of the days.
Passages = dict[Ends, list[tuple[int, float]]]
#: A train's panel offers its largest trips, up to so many.
MOST_TRIPS = 40


@without_collection()
def depict(times: Evaluation) -> Picture:
    traffic, instance = Traffic(times), times.instance
    passages: Passages = defaultdict(list)
    carried: dict[frozenset[str], float] = defaultdict(float)
    calling: dict[str, dict[str, None]] = defaultdict(dict)
    for name, timed in times.trains.items():
        share, running = len(times.filled.days(timed.train)) / 7, times.filled.running[name]
        for hop, cars, minutes in zip(pairwise(timed.train.path), traffic.aboard[name], running, strict=True):
            passages[hop].append((minutes, share))
            # Without trips, the trains themselves are the traffic.
            carried[frozenset(hop)] += share * (cars if instance.trips else 1)
        for yard in timed.train.path:
            calling[yard][name] = None
    related, names = _related(times), names_by_id(instance)
    return Picture(
        figures=figures(times),
        places=[
            Place.of(y, len(calling[y.id]), _yard_text(traffic, y, len(calling[y.id])))
            for y in instance.yards
        ],
        tracks=[_track(times, link, passages, carried) for link in instance.links],
        items=[
            *(_train(traffic, timed, related[name], names) for name, timed in times.trains.items()),
            *(
                _trip(traffic, list(its), names)
                for _, its in groupby(times.journeys, lambda each: each.trip.id)
            ),
            *(_yard(traffic, yard, list(calling[yard.id])) for yard in instance.yards),
        ],
        legend=(
            "Width: cars carried" if instance.trips else "Width: trains",
            "Shade: share of the period that "
            + ("its busiest section is taken" if times.filled.single else "headways take"),
            "No room for another train",
        ),
        picks={
            **dict.fromkeys(
                ("departures", "train_times", "meets", "crews", "locomotive_cycles"), ("train", "train")
            ),
            **dict.fromkeys(("trip_times", "trip_plans"), ("trip", "trip")),
            **dict.fromkeys(("yard_times", "yard_dwell"), ("yard", "yard")),
            "transit_times": ("yard", "origin"),
            "turns": ("train", "from"),
        },
        clock=_charts(traffic, list(covering_lines(carried))),
    )


def _charts(traffic: Traffic, lines: Sequence[Sequence[str]]) -> MinuteCharts:
    times, known = traffic.times, traffic.times.filled
    is_week = known.is_weekly or any(known.days(trip) != DAILY for trip in times.instance.trips or ())
    period, halts = WEEK if is_week else times.period, defaultdict(list)

    def starts(days: Iterable[int]) -> list[int]:
        return [DAY * (day - 1) for day in days] if is_week else [0]

    for stand in stands(times):
        halts[stand.timed.train.id].append(_halt(times, stand))
    waits: dict[str, dict[tuple[int, int], float]] = defaultdict(lambda: defaultdict(float))
    for journey in times.journeys:
        for ride in (ride for ride in journey.rides if ride.waited):
            for start in [0] if journey.day else starts(journey.days):
                when = (start + ride.leaves - ride.waited) % period, ride.waited
                waits[traffic.yards(ride)[0]][when] += journey.trip.cars
    links = [(link.origin, link.destination) for link in times.instance.links]
    return MinuteCharts(
        period,
        is_week,
        lines,
        [
            Timed(
                name,
                r.train.path,
                r.arrives,
                r.leaves,
                traffic.aboard[name],
                starts(known.days(r.train)),
                halts[name],
            )
            for name, r in times.trains.items()
        ],
        {yard: [(*when, round(cars, 3)) for when, cars in its.items()] for yard, its in waits.items()},
        [
            (ends, [round(share, 4) for share in known.single[ends].shares])
            for ends in links
            if ends in known.single
        ],
        [
            (ends, day + start, minutes)
            for ends in links
            for start, minutes in known.closures.get(ends, ())
            for day in starts(DAILY)
        ],
    )


def _halt(times: Evaluation, stand: Stand) -> Halt:
    track, (link, siding) = times.filled.single[stand.way], stand.place
    share = track.shares[track.siding(stand.way, siding) - 1] if siding else None
    along = 0.0 if share is None else share if stand.way == track.ends else 1 - share
    others = [
        f"{verb} {', '.join(trains)}"
        for verb, trains in (("meets", stand.meets), ("follows", stand.follows))
        if trains
    ]
    text = " and ".join([f"stands for {stand.leaves - stand.arrives} minutes", *others])
    return Halt(link, round(along, 4), stand.arrives, stand.leaves, text)


def _related(times: Evaluation) -> dict[str, list[tuple[str, str]]]:
    related: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for trip in sorted(times.instance.trips or (), key=lambda trip: -trip.cars):
        legs = times.filled.legs[trip.id]
        for name in {leg.train for leg in legs} if all(leg.train in times.trains for leg in legs) else ():
            related[name] += [("trip", trip.id)] * (len(related[name]) < MOST_TRIPS)
    return related


def _track(times: Evaluation, link: Link, passages: Passages, carried: dict[frozenset[str], float]) -> Track:
    known, ends = times.filled, (link.origin, link.destination)
    ways, headway, track = (ends, ends[::-1]), known.headway[ends], known.single.get(ends)
    there, back = (len(passages.get(way, ())) for way in ways)
    text = f"{there:,} trains there and {back:,} back" + (
        f", at least {headway} minutes apart" if headway else ""
    )
    # The minutes that each passage takes of the link's busiest place, and the share of the days on which it runs.
    taken = [[(headway, share) for _, share in passages.get(way, ())] for way in ways]
    if track:
        text += f"; single track with {counted(len(track.shares), 'siding')}"
        longest = max(b - a for a, b in pairwise((0, *track.shares, 1)))
        taken = [
            [
                (round(minutes * longest) + headway, share)
                for way in ways
                for minutes, share in passages.get(way, ())
            ]
        ]
    room = times.period
    if closures := known.closures.get(ends):
        text += "".join(f"; {closure_text(*span, times.period)}" for span in closures)
        room = sum(minutes for _, minutes in open_spans(closures, times.period))
    use, one = max(
        (fsum(m * share for m, share in its), max((m for m, _ in its), default=0)) for its in taken
    )
    load = carried.get(frozenset(ends), 0.0)
    return Track(ends, link.distance, load, min(use / max(room, 1), 1), use > 0 and use + one > room, text)


def _train(
    traffic: Traffic, timed: TrainTimes, trips: list[tuple[str, str]], names: Mapping[str, str]
) -> Item:
    train, times, yards = timed.train, traffic.times, [names[yard] for yard in timed.train.path]
    aboard, count = traffic.aboard[train.id], traffic.locomotives(train)
    held = [f"{hold} minutes at {yard}" for yard, hold in zip(yards, timed.holds, strict=True) if hold]
    waits = [
        f"{wait} minutes in siding {siding} after {yards[link]}"
        for (link, siding), wait in sorted(timed.waits.items())
    ]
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
            *([f"Runs {days_text(train.days)}"] if train.days else []),
            f"Leaves {yards[0]} on {clock_text(timed.leaves[0])}",
            f"Reaches {yards[-1]} on {clock_text(timed.arrives[-1])}, after {hours(timed.minutes):,.1f} h",
            *[f"Held {', '.join(held)}"] * bool(held),
            *[f"Waits {', '.join(waits)}"] * bool(waits),
            f"Locomotives: {'up to ' * times.is_weekly * bool(spare)}{count}{spare}",
        ],
        related=trips,
        labels=yards,
        load=max(aboard),
        profiles=[Profile("Cars", list(map(shown_cars, aboard)), [None] * len(aboard))]
        if times.journeys
        else [],
    )


def _trip(traffic: Traffic, journeys: list[Journey], names: Mapping[str, str]) -> Item:
    """Where its days differ, the times are those of the slowest."""
    journey = max(journeys, key=lambda each: each.minutes)
    trip, lines = journey.trip, [traffic.yards(ride) for ride in journey.rides]
    late, clock = (
        f", {hours(journey.late):,.1f} h late" * bool(journey.late),
        week_text if journey.day else clock_text,
    )
    way = f"{cars_text(trip.cars)} cars from {names[lines[0][0]]} to {names[lines[-1][-1]]}"
    facts = [f"{way} in {hours(journey.minutes):,.1f} h{late}"]
    if journey.day:
        by_day = ", ".join(f"{days_text(each.days)} {hours(each.minutes):,.1f}" for each in journeys)
        facts = [
            way,
            f"Hours by the day of release: {by_day}",
            f"The slowest is {days_text(journey.days)}{late}:",
        ]
    elif trip.days:
        facts.append(f"Released {days_text(trip.days)}")
    facts += (
        [] if trip.ready is None else [f"Ready on {clock(journey.rides[0].leaves - journey.rides[0].waited)}"]
    )
    for ride, yards in zip(journey.rides, lines, strict=True):
        if ride.waited:
            facts.append(
                f"Waits {hours(ride.waited):,.1f} h at {names[yards[0]]}"
                + ", and is classified" * ride.leg.classified
            )
        facts.append(f"{ride.leg.train} to {names[yards[-1]]}: {clock(ride.leaves)} to {clock(ride.arrives)}")
    trains = list(dict.fromkeys(("train", ride.leg.train) for ride in journey.rides))
    return Item("trip", trip.id, lines, [lines[0][0], *(yards[-1] for yards in lines)], facts, trains)


def _yard_text(traffic: Traffic, yard: Yard, trains: int) -> str:
    waits = [(ride.waited, cars) for ride, cars in traffic.waits.get(yard.id, ())]
    dwell = (
        f"; {cars_text(fsum(cars for _, cars in waits))} cars wait {mean_hours(waits):,.1f} h on average"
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

"""A timetable, for its figures, cautions and yard sheets."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat

from railga.review.operation import Crew, Flow, Haul, Operation, Ride, Train, way_of
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Trip


def with_times(times: Evaluation, trains: Mapping[str, Train]) -> dict[str, Train]:
    known, found = times.filled, dict(trains)
    for name, train in known.trains.items():
        timed = times.trains.get(name)
        arrives, leaves = (timed.arrives, timed.leaves) if timed else (None, None)
        days = train.days if len(known.days(train)) < 7 else None
        found[name] = found[name]._replace(days=days, arrives=arrives, leaves=leaves)
    return found


def flows_of(
    times: Evaluation, trains: Mapping[str, Train], named: Callable[[Trip], tuple[str, Sequence[str]]]
) -> Iterator[Flow]:
    """`named` gives a trip's owner, and the block of each of its legs."""
    known = times.filled
    for trip, rides, minutes, cars, day in times.journeys:
        (owner, blocks), its, sorts = named(trip), list[Ride](), 0
        for (leg, waited, _, _), block in zip(rides, blocks, strict=False):
            slack = None
            if its:
                yard, sorts = trains[leg.train].stops[leg.board], sorts + leg.classified
                slack = waited - (known.classification if leg.classified else known.swap)[yard]
            its.append(Ride(leg, block, leg.classified, waited, slack))
        way, distance = way_of(trains, known.legs[trip.id])
        yield Flow(owner, cars, way, distance, sorts, its, minutes, trip.max_minutes, day)


def crews_of(times: Evaluation) -> list[Crew]:
    return [Crew(crew.timed.train.id, crew.start, crew.end, crew.minutes) for crew in times.crews]


def operation(times: Evaluation) -> Operation:
    known, instance = times.filled, times.instance
    trains = with_times(times, {t.id: Train.over(t.path, known.links) for t in instance.trains})
    longest = max(map(len, known.legs.values()), default=0)
    return Operation(
        instance=instance,
        kind="trip",
        flows=list(flows_of(times, trains, lambda trip: (trip.id, list(repeat(trip.id, longest))))),
        trains=trains,
        hauls=[Haul(t.id, t.cars * len(known.days(t)) / 7, known.legs[t.id]) for t in instance.trips or ()],
        fleet=times.fleet,
        crews=crews_of(times),
        max_crew_minutes=instance.parameters.max_crew_minutes,
        period=times.period,
    )

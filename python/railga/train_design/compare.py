"""Which trains of two plans correspond, and what changed between the plans."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise

from railga.comparison import Change
from railga.engine.matching import Likeness, fresh_ids, match
from railga.train_design.instance import Instance
from railga.train_design.plan import Leg, Plan, Train, Trip

Itinerary = list[tuple[str, tuple[str, ...]]]


def _likenesses(plan: Plan, skip: frozenset[str] = frozenset()) -> dict[str, Likeness]:
    riders: dict[str, set[Hashable]] = defaultdict(set)
    for trip in plan.blocks:
        for leg in trip.legs:
            riders[leg.train] |= {trip.id, (trip.id, leg.board, leg.alight)}
    return {
        train.id: Likeness(
            tuple(run.path for run in train.runs),
            frozenset(pairwise(train.stops)),
            frozenset(riders[train.id]),
        )
        for train in plan.trains
        if train.id not in skip
    }


def with_old_ids(plan: Plan, start: Plan, lock: Plan) -> Plan:
    """`plan`, which begins with the locked trains, with each train named after its like in `start`."""
    names = {train.id: locked.id for train, locked in zip(plan.trains, lock.trains, strict=False)}
    old, new = _likenesses(start, frozenset(names.values())), _likenesses(plan, frozenset(names))
    names |= match(old, new, ids_count=False)
    fresh = fresh_ids("T", (train.id for train in (*start.trains, *lock.trains)))
    names |= {train.id: next(fresh) for train in plan.trains if train.id not in names}
    place = {train.id: number for number, train in enumerate((*lock.trains, *start.trains))}
    trains = sorted(
        (Train(names[t.id], t.runs) for t in plan.trains),
        key=lambda t: place.get(t.id, len(place) + len(lock.trains)),
    )
    trips = (
        Trip(t.id, tuple(Leg(names[leg.train], leg.board, leg.alight) for leg in t.legs)) for t in plan.blocks
    )
    return Plan(tuple(trains), tuple(trips), plan.missed)


def partners_of(before: Plan, after: Plan) -> Mapping[str, str]:
    """For trains of the second plan, their likes in the first."""
    return match(_likenesses(before), _likenesses(after))


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    """Trains are paired by what they run, so a train that only has another id is no change."""
    old, new = _likenesses(before), _likenesses(after)
    partners = match(old, new)
    routes = {train.id: " > ".join(train.stops) for train in before.trains}
    for train in after.trains:
        route, partner = " > ".join(train.stops), partners.get(train.id)
        if partner is None:
            yield Change("train", "added", train.id, after=route)
        elif old[partner].identity != new[train.id].identity:
            was = "" if partner == train.id else f"{partner}: "
            yield Change("train", "changed", train.id, was + routes[partner], route)
    for name in (name for name in routes if name not in set(partners.values())):
        yield Change("train", "dropped", name, before=routes[name])

    old_trips, new_trips = _itineraries(before), _itineraries(after)
    for block in dict.fromkeys([*(block.id for block in instance.blocks), *old_trips, *new_trips]):
        was_on, is_on = old_trips.get(block, []), new_trips.get(block, [])
        if was_on != [(partners.get(train), yards) for train, yards in is_on]:
            how = "rerouted" if was_on and is_on else "now carried" if is_on else "no longer carried"
            yield Change("block", how, block, _text(was_on), _text(is_on))


def _itineraries(plan: Plan) -> Mapping[str, Itinerary]:
    stops = {train.id: train.stops for train in plan.trains}
    return {
        trip.id: [(leg.train, stops.get(leg.train, ())[leg.board : leg.alight + 1]) for leg in trip.legs]
        for trip in plan.blocks
    }


def _text(itinerary: Itinerary) -> str:
    return ", then ".join(f"{train} {' > '.join(yards)}" for train, yards in itinerary)

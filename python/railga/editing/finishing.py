"""From a draft back to a plan of its problem, with its trips and turns."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from railga import blocking, operating_plan, service_plan, train_design
from railga.blocking.instance import limits_links
from railga.blocking.plan import Choices, Key
from railga.editing.draft import Draft
from railga.editing.turns import cheapest_turns
from railga.operating_plan.trips import parts_over, take, trip_names
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.trips import NOISE, trips_of
from railga.tables import BasePlan
from railga.verdict import first_of_each

NO_ROOM = "no train that goes its way has room for it"
Taken = dict[str, list[tuple[str, float]]]


def finished(draft: Draft, *, keeps_turns: bool = False) -> tuple[BasePlan, Evaluation | None]:
    """With the evaluation of a service plan, which its turns have needed."""
    context = draft.context
    routings = tuple(draft.routings.values())
    if not context.hauling and context.sorting:
        return blocking.Plan(routings, _blocks(draft, context.sorting)), None
    old = first_of_each(draft.base.missed)
    trains: Any = tuple(map(draft.finished, draft.trains))
    trips = tuple(train_design.Trip(name, draft.legs[name]) for name in draft.pieces if name in draft.legs)
    missed = tuple(
        old.get(name)
        or train_design.Missed(name, NO_ROOM, origin=piece.origin, destination=piece.destination)
        for name, piece in draft.pieces.items()
        if name not in draft.legs and (name in old or name in draft.changed_pieces)
    )
    if not context.operating:
        return train_design.Plan(trains, trips, missed), None
    tables = routings, tuple(draft.pieces.values()), trains, trips, missed
    if not context.service:
        return operating_plan.Plan(*tables), None
    turns = tuple(t for t in draft.base.turns if t.origin in draft.trains and t.destination in draft.trains)
    plan = service_plan.Plan(*tables, _trips(draft, context.service), turns)
    service = context.evaluated = Evaluation(context.service, plan, context.evaluated)
    service = service if keeps_turns else service.with_turns(cheapest_turns(service.times))
    return service.plan, service


def _blocks(draft: Draft, instance: blocking.Instance) -> tuple[blocking.Block, ...]:
    """Where links have limits, a new block takes the shortest way."""
    choices = Choices.of(instance, blocking.Plan(tuple(draft.routings.values()), draft.base.blocks))
    new = [key for key in draft.held if key not in choices.routes] if limits_links(instance) else []
    ways = draft.context.ways.shortest.ways(key.ends for key in new)
    routes = {**choices.routes, **{key: tuple(ways[key.ends]) for key in new if ways[key.ends]}}
    return replace(choices, routes=routes).blocks(instance.shipments)


def _filled(draft: Draft, key: Key) -> Taken:
    """Each shipment's cars by piece. Each piece has its share of each size of car. Promises take the fewest legs."""
    context, cars = draft.context, defaultdict[tuple[float, float], float](float)
    pieces = sorted(draft.cuts.get(key, ()), key=lambda name: len(draft.legs.get(name, ())) or 99)
    held = sorted(
        draft.held[key], key=lambda name: getattr(context.shipments[name], "max_minutes", None) or 1e18
    )
    for name in held:
        cars[context.sizes[name]] += draft.served(name)
    whole = sum(draft.pieces[name].cars for name in pieces) or 1.0
    rooms = {
        size: deque((name, draft.pieces[name].cars * n / whole) for name in pieces)
        for size, n in cars.items()
    }
    return {name: take([rooms[context.sizes[name]]], n := draft.served(name), NOISE * n) for name in held}


def _trips(draft: Draft, instance: service_plan.Instance) -> tuple[service_plan.Trip, ...]:
    """Only those in a changed block are made anew."""
    old, filled = defaultdict[str, list[service_plan.Trip]](list), dict[Key, Taken]()
    for trip in draft.base.trips or (trips_of(instance, draft.base) if draft.base.pieces else ()):
        old[trip.shipment].append(trip)
    changed = draft.changed_shipments.union(*(draft.held.get(key, ()) for key in draft.changed_blocks))
    ids = {
        *draft.context.shipments,
        *(t.id for name, its in old.items() if name not in changed for t in its if t.id),
    }

    def taken(name: str, key: Key) -> list[tuple[str, float]]:
        kept, pieces = defaultdict[str, float](float), draft.cuts.get(key, ())
        for trip in old[name] if key not in draft.changed_blocks else ():
            for piece in (piece for piece in trip.pieces if piece in pieces):
                kept[piece] += trip.cars
        if not kept and key not in filled:
            filled[key] = _filled(draft, key)
        return list(kept.items()) or filled[key][name]

    def anew(name: str) -> Iterator[service_plan.Trip]:
        if (keys := draft.keys_of(name)) and (cars := draft.served(name)):
            parts = list(parts_over([taken(name, key) for key in keys], cars, NOISE * cars))
            for own, (count, pieces) in zip(trip_names(name, len(parts), ids), parts, strict=True):
                yield service_plan.Trip(name, count, pieces, id=own)

    return tuple(
        trip for name in draft.context.shipments for trip in (anew(name) if name in changed else old[name])
    )

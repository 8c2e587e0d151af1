"""Scores any service plan by the checkers of its two halves, and checks that the trips join them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, repeat
from math import isclose

from railga.operating_plan.check import RULES_OF_THE_WHOLE as OPERATING_RULES_OF_THE_WHOLE
from railga.operating_plan.check import judge as judge_operating_plan
from railga.operating_plan.instance import block_of
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.instance import Instance, operating_of, track_of
from railga.service_plan.plan import Objective, Plan, Train, days_of
from railga.tables.cells.weekdays import days_text
from railga.timetable.check import RULES_OF_THE_WHOLE as TIMETABLE_RULES_OF_THE_WHOLE
from railga.timetable.check import judge as judge_timetable
from railga.timetable.instance import filled
from railga.verdict import Verdict, Violation, breach

RULES_OF_THE_WHOLE = (
    OPERATING_RULES_OF_THE_WHOLE
    | TIMETABLE_RULES_OF_THE_WHOLE
    # A train's times follow from its work events, and so from all the pieces.
    | {"hold_without_dwell", "headway", "single_track", "siding", "closure"}
    | {"missed_piece", "trip_cars", "trip_pieces", "piece_trips"}
)


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    return judge(Evaluation(instance, plan))


def judge(service: Evaluation) -> Verdict[Objective]:
    operated, timed = judge_operating_plan(service.operated), judge_timetable(service.times)
    # A train that is over a limit on a mean day has been named for that.
    named = {(each.rule, *each.subjects) for each in operated.violations}
    loads = (each for each in _loads(service) if (each.rule, *each.subjects) not in named)
    violations = (*operated.violations, *_trips(service), *_trains(service), *timed.violations, *loads)
    return Verdict(Objective(**vars(operated.objective), **vars(timed.objective)), violations)


def _differ(a: float, b: float) -> bool:
    return not isclose(a, b, rel_tol=1e-6, abs_tol=1e-6)


def _trips(service: Evaluation) -> Iterator[Violation]:
    operating, choices = operating_of(service.instance), service.operated.blocked.choices
    for block in service.operated.hauled.missed:
        message = f"piece {block.id} rides no train; give it legs, or leave its shipments unserved"
        yield breach("missed_piece", message, piece=block.id)
    for name, count in Counter(trip.id for trip in service.plan.trips if trip.id).items():
        if count > 1:
            yield breach("repeated_id", f"{name} is in the plan's trips more than once", trip=name)
    blocks = {name: block_of(operating, piece) for name, piece in service.pieces.items()}
    cars, aboard, sizes = (
        defaultdict[str, float](float),
        defaultdict[str, list[float]](lambda: [0.0] * 3),
        service.sizes,
    )
    for name, trip in service.trips.items():
        if (shipment := service.shipments.get(trip.shipment)) is None:
            message = f"trip {name} is of shipment {trip.shipment}, which is not in the instance"
            yield breach("trip_pieces", message, trip=name, shipment=trip.shipment)
            continue
        cars[shipment.id] += trip.cars
        (length, weight), path = sizes[name], choices.paths.get(shipment.id, ())
        for taken in trip.pieces:
            sums = aboard[taken]
            sums[:] = sums[0] + trip.cars, sums[1] + length, sums[2] + weight
        # Where the plan lists no trips, a block without pieces has been named already.
        keys = zip(path, path[1:], repeat(shipment.traffic_class or ""))
        if service.plan.trips and list(map(blocks.get, trip.pieces)) != list(keys):
            via = f"goes via {' > '.join(path)}" if path else "is unserved"
            message = f"trip {name} takes the pieces {' > '.join(trip.pieces)}, but its shipment {via}"
            yield breach("trip_pieces", message, trip=name, shipment=shipment.id, piece=list(trip.pieces))
    for shipment in (s for s in service.instance.shipments if s.id in choices.paths):
        given, served = cars[shipment.id], choices.cars.get(shipment.id, shipment.cars)
        if given != served and _differ(given, served):
            message = f"the trips of shipment {shipment.id} have {given:.12g} cars, not {served:.12g}"
            yield breach("trip_cars", message, given, served, shipment=shipment.id)
    for name, piece in service.pieces.items():
        for measure, given in zip(("cars", "length", "weight"), aboard[name], strict=True):
            if _differ(given, own := getattr(piece, measure)):
                message = f"the trips on piece {name} come to {measure} {given:.12g}, not {own:.12g}"
                yield breach("piece_trips", message, given, own, piece=name)
                break


def _trains(service: Evaluation) -> Iterator[Violation]:
    least = service.instance.parameters.min_days
    for name, train in service.trains.items():
        if len(days := days_of(train)) < least:
            message = f"train {name} runs {days_text(days)}; min_days is {least}"
            yield breach("min_days", message, len(days), least, train=name)
        yield from own_minutes_breaches(service.instance, train)


def own_minutes_breaches(instance: Instance, train: Train) -> Iterator[Violation]:
    if not (given := train.link_minutes):
        return
    name, hops, minutes = train.id, list(pairwise(train.stops)), filled(track_of(instance)).minutes
    if len(given) != len(hops):
        message = f"train {name} has {len(given)} link_minutes, but {len(hops)} links"
        yield breach("link_minutes", message, len(given), len(hops), train=name)
        return
    for hop, own in zip(hops, given, strict=True):
        if own < minutes.get(hop, 0):
            message = (
                f"train {name} takes {own} minutes from {hop[0]} to {hop[1]}; the link takes {minutes[hop]}, "
                f"so it is {minutes[hop] - own} minutes short"
            )
            yield breach("link_minutes", message, own, minutes[hop], train=name, link=hop)


def _loads(service: Evaluation) -> Iterator[Violation]:
    for name, days, stop, measure, amount, limit in (
        service.overloads() if service.times.filled.is_weekly else ()
    ):
        here, ahead = service.trains[name].stops[stop : stop + 2]
        message = (
            f"train {name} ({days_text(days)}) has a {measure} of up to {amount:.12g} "
            f"from {here} (stop {stop}) to {ahead}; the limit is {limit:.12g}"
        )
        yield breach(f"max_{measure}", message, amount, limit, train=name, link=(here, ahead))

"""Scores any formation plan and lists every rule that it breaks. It shares no code with the search."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from math import fsum

from railga.formation.instance import Instance, Shipment
from railga.formation.plan import Loads, Objective, Plan
from railga.network.distances import Distances
from railga.verdict import Verdict, Violation, exceeds, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"must_be_served", "min_cars"})


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    given, loads, times = instance.parameters, Loads(instance, plan), least_times(instance)
    violations = list(listing("shipment", instance.shipments, plan.shipments))
    for shipment in instance.shipments:
        violations += itinerary_breaches(instance, loads, shipment, times)
    link_time, yard_time, over, short = [], [], [], []
    for (a, b), cars in loads.on_link.items():
        link = instance.directions[a, b]
        link_time.append(link.time * cars * slowing(instance, cars, link.capacity))
        over.append(0.0 if link.max_cars is None else max(cars - link.max_cars, 0.0))
        if given.overload_cost is None and exceeds(cars, link.max_cars):
            message = f"link {a} > {b} carries {cars:.12g} cars; the limit is {link.max_cars:.12g}"
            violations.append(Violation("max_cars", message))
    for train, cars in loads.on_train.items():
        yard_time.append(train.yard_time * cars * slowing(instance, cars, train.capacity))
        short.append(max((train.min_cars or 0) - cars, 0.0) if cars else 0.0)
        if given.underload_cost is None and cars and exceeds(train.min_cars or 0, cars):
            message = f"train {train.id} carries {cars:.12g} cars; the least is {train.min_cars:.12g}"
            violations.append(Violation("min_cars", message))
    objective = Objective(
        link_time=fsum(link_time),
        yard_time=fsum(yard_time),
        overload=(given.overload_cost or 0) * fsum(over),
        underload=(given.underload_cost or 0) * fsum(short),
    )
    return Verdict(objective, tuple(violations))


def least_times(instance: Instance) -> Distances:
    """Ready for the test of each shipment's detour."""
    limited = () if instance.parameters.max_detour is None else instance.shipments
    return Distances.over(instance.links, "time").prepare((s.origin, s.destination) for s in limited)


def slowing(instance: Instance, cars: float, capacity: float | None) -> float:
    """By what factor this load stretches a link's or a train's time."""
    if capacity is None:
        return 1.0
    use, given = cars / capacity, instance.parameters
    if not instance.congestion_curve:
        return float(1 + given.congestion_factor * use**given.congestion_power)
    points = sorted((point.use, point.factor) for point in instance.congestion_curve)
    passed = bisect_right(points, (use, float("inf")))
    if passed == 0 or len(points) == 1:
        return points[0][1]
    (x0, y0), (x1, y1) = points[min(passed, len(points) - 1) - 1 :][:2]
    factor = y0 + (y1 - y0) * (use - x0) / (x1 - x0)
    return max(factor, y1) if passed == len(points) else factor


def itinerary_breaches(
    instance: Instance, loads: Loads, shipment: Shipment, times: Distances
) -> Iterator[Violation]:
    names, trains, who = (
        loads.listed.get(shipment.id, ()),
        loads.rides[shipment.id],
        f"shipment {shipment.id}",
    )
    if not names:
        yield Violation("must_be_served", f"{who} rides no train")
    elif unknown := [name for name in names if name not in loads.trains]:
        yield Violation("unknown_train", f"{who} rides {unknown[0]}, which is not a train of the instance")
    elif [shipment.origin, *(t.path[-1] for t in trains)] != [
        *(t.path[0] for t in trains),
        shipment.destination,
    ]:
        message = (
            f"the trains of {who} do not lead end to end from {shipment.origin} to {shipment.destination}"
        )
        yield Violation("trains_join", message)
    else:
        yards = [shipment.origin, *(yard for train in trains for yard in train.path[1:])]
        if len(set(yards)) < len(yards):
            yield Violation("yard_twice", f"{who} visits a yard twice")
        if (detour := instance.parameters.max_detour) is not None:
            time = fsum(instance.directions[hop].time for hop in pairwise(yards))
            if exceeds(time, longest := detour * times.between(shipment.origin, shipment.destination)):
                yield Violation(
                    "max_detour", f"{who} spends {time:.12g} on links; the limit is {longest:.12g}"
                )

"""Scores any formation plan and lists every rule that it breaks. It shares no code with the search."""

from collections.abc import Iterator
from itertools import pairwise, starmap
from math import fsum

from railga.formation.evaluation import Evaluation
from railga.formation.instance import Instance, Shipment
from railga.formation.plan import Objective
from railga.network.distances import Distances
from railga.verdict import Verdict, Violation, above, breach, exceeds, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"must_be_served", "min_cars"})


def judge(loads: Evaluation) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    instance, given, times = loads.instance, loads.instance.parameters, least_times(loads.instance)
    violations = list(listing("shipment", instance.shipments, loads.plan.shipments))
    for shipment in instance.shipments:
        violations += itinerary_breaches(loads, shipment, times)
    for (a, b), cars in loads.on_link.items() if given.overload_cost is None else ():
        most = instance.directions[a, b].max_cars
        violations += above("max_cars", f"link {a} > {b} carries {{}} cars", cars, most, link=(a, b))
    for train, cars in loads.on_train.items() if given.underload_cost is None else ():
        if cars and exceeds(train.min_cars or 0, cars):
            message = f"train {train.id} carries {cars:.12g} cars; the least is {train.min_cars:.12g}"
            violations.append(breach("min_cars", message, cars, train.min_cars, train=train.id))
    objective = Objective(
        link_time=fsum(starmap(loads.link_time, loads.on_link.items())),
        yard_time=fsum(starmap(loads.yard_time, loads.on_train.items())),
        overload=(given.overload_cost or 0) * fsum(map(loads.over, loads.on_link)),
        underload=(given.underload_cost or 0) * fsum(map(loads.short, loads.on_train)),
    )
    return Verdict(objective, tuple(violations))


def least_times(instance: Instance) -> Distances:
    """Ready for the test of each shipment's detour."""
    limited = () if instance.parameters.max_detour is None else instance.shipments
    return Distances.over(instance.links, "time").prepare((s.origin, s.destination) for s in limited)


def itinerary_breaches(loads: Evaluation, shipment: Shipment, times: Distances) -> Iterator[Violation]:
    instance, who = loads.instance, f"shipment {shipment.id}"
    names, trains = loads.listed.get(shipment.id, ()), loads.rides[shipment.id]
    starts, ends = [train.path[0] for train in trains], [train.path[-1] for train in trains]
    if not names:
        yield breach("must_be_served", f"{who} rides no train", shipment=shipment.id)
    elif unknown := [name for name in names if name not in loads.trains]:
        message = f"{who} rides {unknown[0]}, which is not a train of the instance"
        yield breach("unknown_train", message, shipment=shipment.id, train=unknown[0])
    elif [shipment.origin, *ends] != [*starts, shipment.destination]:
        message = (
            f"the trains of {who} do not lead end to end from {shipment.origin} to {shipment.destination}"
        )
        yield breach("trains_join", message, shipment=shipment.id, train=[train.id for train in trains])
    else:
        yards = loads.route(shipment.id)
        if len(set(yards)) < len(yards):
            yield breach("yard_twice", f"{who} visits a yard twice", shipment=shipment.id)
        if (detour := instance.parameters.max_detour) is not None:
            time = fsum(instance.directions[hop].time for hop in pairwise(yards))
            longest = detour * times.between(shipment.origin, shipment.destination)
            yield from above("max_detour", who + " spends {} on links", time, longest, shipment=shipment.id)

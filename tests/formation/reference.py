"""Train formation by exhaustive search, written to be read. It suits a handful of shipments."""

from collections.abc import Iterator
from itertools import product

from railga.formation.instance import Instance, Shipment
from railga.formation.plan import Itinerary, Plan
from railga.formation.problem import PROBLEM

_RULES_OF_ONE_ITINERARY = {"trains_join", "yard_twice", "max_detour"}


def itineraries(instance: Instance, shipment: Shipment) -> list[Itinerary]:
    def chains(trains: tuple[str, ...], passed: tuple[str, ...]) -> Iterator[Itinerary]:
        if passed[-1] == shipment.destination:
            yield Itinerary(shipment.id, trains)
        for train in instance.all_trains:
            if train.path[0] == passed[-1] and set(train.path[1:]).isdisjoint(passed):
                yield from chains((*trains, train.id), passed + train.path[1:])

    return [
        chain
        for chain in chains((), (shipment.origin,))
        if _RULES_OF_ONE_ITINERARY.isdisjoint(
            v.rule for v in PROBLEM.check(instance, Plan((chain,))).violations
        )
    ]


def optimum(instance: Instance) -> float | None:
    """The least cost of a plan that keeps every rule, if there is one."""
    choices = [itineraries(instance, shipment) for shipment in instance.shipments]
    verdicts = (PROBLEM.check(instance, Plan(chosen)) for chosen in product(*choices))
    return min((verdict.objective.total for verdict in verdicts if verdict.feasible), default=None)

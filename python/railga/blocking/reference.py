"""Blocking in plain Python, by trying everything: what the Rust core must agree with on tiny instances."""

from collections.abc import Iterator
from itertools import permutations

from railga.blocking.check import RULES_OF_THE_WHOLE, check
from railga.blocking.instance import Instance, Shipment
from railga.blocking.plan import Plan, Routing


def _is_on_course(instance: Instance, routings: tuple[Routing, ...]) -> bool:
    """Whether adding more shipments could still make these a feasible plan."""
    return all(breach.rule in RULES_OF_THE_WHOLE for breach in check(instance, Plan(routings)).violations)


def legal_paths(instance: Instance, shipment: Shipment) -> list[tuple[str, ...]]:
    """Every path that the shipment could take if it were alone."""
    others = [yard.id for yard in instance.yards if yard.id not in (shipment.origin, shipment.destination)]
    between = (yards for count in range(len(others) + 1) for yards in permutations(others, count))
    paths = ((shipment.origin, *yards, shipment.destination) for yards in between)
    return [path for path in paths if _is_on_course(instance, (Routing(shipment.id, path),))]


def feasible_plans(instance: Instance) -> Iterator[Plan]:
    options = [[Routing(s.id, path) for path in (*legal_paths(instance, s), ())] for s in instance.shipments]

    def extend(routings: tuple[Routing, ...]) -> Iterator[Plan]:
        if len(routings) == len(options):
            yield from [Plan(routings)] if check(instance, Plan(routings)).feasible else []
        elif _is_on_course(instance, routings):
            for routing in options[len(routings)]:
                yield from extend((*routings, routing))

    return extend(())


def optimum(instance: Instance) -> float | None:
    """The least cost of a plan, or `None` if there is no plan."""
    return min((check(instance, plan).objective.total for plan in feasible_plans(instance)), default=None)

"""Corridor routing by exhaustive search, written to be read. It suits a handful of flows."""

from itertools import combinations, product

from railga.corridor.instance import ARCS, Flow, Instance, Loop
from railga.corridor.plan import Plan, Routing
from railga.corridor.problem import PROBLEM
from railga.verdict import exceeds


def best_arcs(instance: Instance, loop: Loop, flows: tuple[Flow, ...]) -> tuple[str, ...] | None:
    """Each flow's arc in this loop, or `None` if they cannot all pass."""
    given = instance.parameters

    def fits(arcs: tuple[str, ...]) -> bool:
        loads = ((sum(f.volume for f, a in zip(flows, arcs, strict=True) if a == arc), arc) for arc in ARCS)
        return not any(exceeds(load, loop.capacity(arc)) for load, arc in loads)

    def profit(arcs: tuple[str, ...]) -> float:
        billed = given.tariff_distance == "travelled"
        pairs = zip(flows, arcs, strict=True)
        return sum(
            f.volume * (billed * f.distance_rate - given.unit_cost) * loop.length(arc) for f, arc in pairs
        )

    return max(filter(fits, product(ARCS, repeat=len(flows))), key=profit, default=None)


def optimum(instance: Instance) -> float | None:
    """The highest profit of a plan that keeps every rule, if there is one."""
    count, profits = len(instance.flows), []
    for size in [count] if instance.parameters.serve_all else range(count + 1):
        for flows in combinations(instance.flows, size):
            by_loop = [
                arcs for loop in instance.loops if (arcs := best_arcs(instance, loop, flows)) is not None
            ]
            if len(by_loop) == len(instance.loops):
                plan = Plan(
                    tuple(
                        Routing(flow.id, tuple(arcs[n] for arcs in by_loop)) for n, flow in enumerate(flows)
                    )
                )
                profits.append(PROBLEM.check(instance, plan).objective.total)
    return max(profits, default=None)

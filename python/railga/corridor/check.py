"""Scores any corridor plan and lists every rule that it breaks. It shares no code with the search."""

from math import fsum

from railga.corridor.evaluation import Evaluation
from railga.corridor.instance import ARCS
from railga.corridor.plan import Objective
from railga.verdict import Verdict, above, breach, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"serve_all"})


def judge(loads: Evaluation) -> Verdict[Objective]:
    """The plan's income and cost, and its breaches."""
    instance, plan = loads.instance, loads.plan
    violations = list(listing("flow", instance.flows, plan.flows))
    for flow in (flow for flow in instance.flows if flow not in loads.served):
        if flow.id in loads.listed and loads.listed[flow.id].arcs:
            message = f"flow {flow.id} needs upper or lower for each of the {len(instance.loops)} loops"
            violations.append(breach("one_arc_per_loop", message, flow=flow.id))
        elif instance.parameters.serve_all:
            violations.append(breach("serve_all", f"flow {flow.id} is unserved", flow=flow.id))
    for loop, volumes in zip(instance.loops, loads.volumes, strict=True):
        for arc in ARCS:
            said = f"the {arc} arc of {loop.id} carries {{}}"
            violations += above(
                "capacity", said, volumes[arc], loop.capacity(arc), loop=loop.id, arc=(loop.id, arc)
            )
    earnings = [loads.earnings(flow, loads.length(arcs)) for flow, arcs in loads.served.items()]
    objective = Objective(fsum(each.income for each in earnings), fsum(each.cost for each in earnings))
    return Verdict(objective, tuple(violations))

"""Why traffic is left behind, where one half cannot see the cause because it lies in the other."""

from dataclasses import replace

from railga.blocking.network import Network as BlockingNetwork
from railga.blocking.plan import Routing
from railga.blocking.reasons import IN_TIME, unserved_reasons
from railga.engine.job import Job
from railga.engine.method import Inputs
from railga.operating_plan.instance import Instance, blocking_of, choices_of, size_of, train_design_of
from railga.operating_plan.pieces import Cutter
from railga.operating_plan.plan import Plan, train_part
from railga.train_design.closures import Closures
from railga.train_design.network import Network
from railga.train_design.plan import Missed
from railga.train_design.search import Search as TrainSearch

NOT_WORTH_HAULING = (
    "the yards have room for it, but no trains were found to haul it for less than it costs to leave; "
    "raise unserved_car_cost, or allow more time"
)


def explained(instance: Instance, plan: Plan, cutter: Cutter, joint: Network | None = None) -> Plan:
    """`joint` is the trains' network, if the plan's shipments were chosen with their trains in view."""
    missed = {entry.id for entry in plan.missed}
    if uncut := {p.id: why for p, why in cutter.oversized(p for p in plan.pieces if p.id in missed).items()}:
        plan = replace(plan, missed=tuple(replace(m, reason=uncut.get(m.id, m.reason)) for m in plan.missed))
    unserved = {routing.id for routing in plan.shipments if not routing.via}
    if joint is None or not unserved:
        return plan
    closures, shipments = Closures(joint), {s.id: s for s in instance.shipments if s.id in unserved}
    sizes = {name: ((s.origin, s.destination), size_of(instance, [s])) for name, s in shipments.items()}
    too_big = cutter.too_big(sizes)

    def with_reason(routing: Routing) -> Routing:
        if (shipment := shipments.get(routing.id)) is None:
            return routing
        reason = closures.between(shipment.origin, shipment.destination)
        if reason is None and routing.reason == IN_TIME:
            reason = too_big.get(routing.id, NOT_WORTH_HAULING)
        return replace(routing, reason=reason) if reason else routing

    return replace(plan, shipments=tuple(map(with_reason, plan.shipments)))


def renewed(instance: Instance, plan: Plan, cutter: Cutter, job: Job) -> Plan:
    """A plan that keeps every rule, with the reasons that hold on this instance."""
    choices, riding = choices_of(instance, plan), {trip.id for trip in plan.blocks if trip.legs}
    reasons, trains = {}, None
    if not all(map(choices.is_whole, instance.shipments)):
        yards = BlockingNetwork(blocking_of(instance), job)
        reasons = unserved_reasons(yards, choices, yards.solution_of(choices))
    shipments = tuple(choices.routing(shipment, reasons.get(shipment.id)) for shipment in instance.shipments)
    missed: tuple[Missed, ...] = ()
    if reasons or any(piece.id not in riding for piece in plan.pieces):
        search = TrainSearch(Inputs(train_design_of(instance, plan.pieces), train_part(plan), None), job)
        trains, found = search.network, search.plan(search.start or search.network.locked)[0].missed
        missed = tuple(entry for entry in found if entry.id not in riding)
    return explained(instance, replace(plan, shipments=shipments, missed=missed), cutter, trains)

"""What shows, before any search, that an instance has no plan."""

import math
from collections import defaultdict
from collections.abc import Iterator

from railga.engine.first_plan import rounded_up
from railga.engine.job import Job
from railga.errors import NoPlanError
from railga.formation.instance import Instance, Shipment
from railga.formation.network import Network
from railga.network.distances import Distances
from railga.verdict import exceeds


def require_itineraries(network: Network, job: Job) -> None:
    """Raises `NoPlanError` if a shipment has no itinerary, or a yard more traffic than its links may carry."""
    instance, (numbers, untried) = network.instance, network.core.stranded()
    times = Distances.over(instance.links, "time")
    stranded = [] if untried else [(number, instance.shipments[number]) for number in numbers]
    times.prepare((s.origin, s.destination) for _, s in stranded)
    overloads = list(_overloaded_yards(instance))
    if stranded or overloads:
        proved = bool(overloads) or any(network.core.itineraries(number, 1)[1] for number, _ in stranded)
        reasons = (f"shipment {s.id} cannot be served: {_why(instance, s, times)}" for _, s in stranded)
        raise NoPlanError(proved, [*reasons, *overloads])
    if untried:
        share = 1 - untried / len(instance.shipments)
        needed = rounded_up(job.clock.lead + 2 * job.clock.seconds / max(share, 0.01))
        reason = f"{untried:,} shipments had no time to look for trains; they need a time limit of about {needed} s"
        raise NoPlanError(False, [reason])


def _why(instance: Instance, shipment: Shipment, times: Distances) -> str:
    trip = f"from {shipment.origin} to {shipment.destination}"
    if times.between(shipment.origin, shipment.destination) == math.inf:
        return f"no track leads {trip}; add the missing link"
    if instance.parameters.max_detour is None:
        return f"no chain of whole trains leads {trip} without passing a yard twice; add a train"
    return f"no chain of whole trains leads {trip} within max_detour; add a train, or raise that limit"


def _overloaded_yards(instance: Instance) -> Iterator[str]:
    if instance.parameters.overload_cost is not None:
        return
    limits = defaultdict(list)
    for (yard, _), link in instance.directions.items():
        limits[yard].append(math.inf if link.max_cars is None else link.max_cars + 1e-6)
    for verb, end in (("sends", "origin"), ("receives", "destination")):
        cars = defaultdict(list)
        for shipment in instance.shipments:
            cars[getattr(shipment, end)].append(shipment.cars)
        for yard in (yard for yard in cars if limits[yard]):
            remedy = "raise their max_cars, or set overload_cost"
            if exceeds(total := math.fsum(cars[yard]), sum(limits[yard])):
                yield f"yard {yard} {verb} {total:g} cars, and its links take {sum(limits[yard]):.6g}; {remedy}"
            elif exceeds(max(cars[yard]), max(limits[yard])):
                yield f"yard {yard} {verb} a shipment of {max(cars[yard]):g} cars, too many for any link; {remedy}"

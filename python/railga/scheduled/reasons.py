"""Why cars are left behind, and what shows before any search that an instance has no plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial

from railga.engine.job import Job
from railga.errors import NoPlanError
from railga.scheduled.evaluation import Evaluation
from railga.scheduled.network import Lists, Network
from railga.scheduled.plan import Plan, Unserved
from railga.scheduled.rows import Shipment, Yard
from railga.verdict import exceeds

#: Asking the core when unserved shipments could arrive, and what they would cost, may each take this long.
QUOTE_SECONDS = 0.15
#: The check before a search cannot be interrupted, so it ends after this long. What it misses, the search names.
CHECK_SECONDS = 0.5


class Obstacles:
    """What keeps a shipment from being delivered, whatever the rest of the traffic does."""

    def __init__(self, network: Network, shipments: Iterable[str], seconds: float) -> None:
        self.instance, self.yards = network.instance, {yard.id: yard for yard in network.instance.yards}
        names = list(shipments)
        periods = network.core.earliest([network.shipment_numbers[name] for name in names], seconds)
        #: The fewest periods to delivery, or `None` without a way, for the shipments that `seconds` allowed.
        self.earliest = dict(zip(names, periods, strict=False))

    def of(self, shipment: Shipment) -> str | None:
        origin, given = self.yards[shipment.origin], self.instance.parameters
        if (earliest := self.earliest.get(shipment.id, 0)) is None:
            return f"no chain of services leads from {origin.id} to {shipment.destination}; add a service or a stop"
        if exceeds(earliest, shipment.max_periods):
            return (
                f"its earliest possible arrival is in period {(shipment.ready + earliest) % given.periods}, "
                f"{earliest} periods after it is ready, and max_periods is {shipment.max_periods}"
            )
        if origin.classification_capacity == 0:
            return f"yard {origin.id} classifies no cars; raise its classification_capacity"
        if exceeds(math.ceil(given.block_build_periods / given.periods), origin.block_tracks):
            return f"yard {origin.id} has too few block_tracks to build a block"
        return None


def require_possible(network: Network, job: Job) -> None:
    """Raises `NoPlanError` if cars that must be delivered plainly cannot be."""
    if network.instance.parameters.unserved_car_cost is None and (reasons := list(_impossible(network, job))):
        raise NoPlanError(True, reasons)


def _impossible(network: Network, job: Job) -> Iterator[str]:
    instance, sent = network.instance, defaultdict(list)
    obstacles = Obstacles(
        network, network.shipment_numbers, min(job.early_budget(0.1).seconds or math.inf, CHECK_SECONDS)
    )
    for shipment in (shipment for shipment in instance.shipments if exceeds(shipment.cars, 0)):
        sent[shipment.origin].append(shipment.cars)
        if why := obstacles.of(shipment):
            yield f"shipment {shipment.id} cannot be served: {why}"
    for yard in instance.yards:
        most = (yard.classification_capacity or math.inf) * instance.parameters.periods
        if exceeds(cars := math.fsum(sent[yard.id]), most):
            remedy = "raise its classification_capacity, or set unserved_car_cost"
            yield f"yard {yard.id} sends {cars:g} cars and can classify {most:g} in a cycle; {remedy}"


def unserved(network: Network, plan: Plan, lists: Lists) -> tuple[Unserved, ...]:
    shipments, sent = {shipment.id: shipment for shipment in network.instance.shipments}, defaultdict(list)
    for itinerary in plan.itineraries:
        sent[itinerary.shipment].append(itinerary.cars)
    left = {name: cars for name, s in shipments.items() if exceeds(cars := s.cars - math.fsum(sent[name]), 0)}
    if not left:
        return ()
    table = cache(partial(Evaluation, network.instance, plan))
    obstacles = Obstacles(network, left, QUOTE_SECONDS)
    reasons = {name: obstacles.of(shipments[name]) for name in left}
    asked = [name for name in left if reasons[name] is None and name in obstacles.earliest]
    prices = network.core.quotes(lists, [network.shipment_numbers[name] for name in asked], QUOTE_SECONDS)
    unserved_cost = network.instance.parameters.unserved_car_cost
    for name, price in zip(asked, prices, strict=False):
        shipment = shipments[name]
        if math.isinf(price):
            reasons[name] = _no_room(
                table(), shipment, obstacles.yards[shipment.origin], obstacles.earliest[name] or 0
            )
        elif unserved_cost is not None and price >= unserved_cost:
            reasons[name] = (
                f"it would cost {price:,.6g} a car to carry, and unserved_car_cost is {unserved_cost:,.6g}; "
                "no group of cars left behind was found to share that cost"
            )
    late = "the search ended before it was placed; allow more time"
    return tuple(
        Unserved(
            s.id, round(left[s.id], 9), reasons[s.id] or late, origin=s.origin, destination=s.destination
        )
        for s in map(shipments.__getitem__, left)
    )


def _no_room(table: Evaluation, shipment: Shipment, origin: Yard, earliest: int) -> str:
    spare = table.cycle if shipment.max_periods is None else shipment.max_periods - earliest
    periods = [
        (origin.id, (shipment.ready + wait) % table.cycle) for wait in range(min(spare + 1, table.cycle))
    ]
    if origin.classification_capacity is not None and not any(
        exceeds(origin.classification_capacity, table.classified.get(key, 0)) for key in periods
    ):
        return f"classification_capacity at {origin.id} is used up in every period that would be in time"
    if any(table.tracks[key] == origin.block_tracks for key in periods):
        return f"block_tracks at {origin.id} are used up, and no block from there has room and is in time"
    return (
        f"trains, links or yards between {origin.id} and {shipment.destination} have no room in time; "
        f"its earliest possible arrival is {earliest} periods after it is ready"
    )

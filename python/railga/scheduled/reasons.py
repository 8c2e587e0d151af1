"""Why cars are left behind, and what shows before any search that an instance has no plan."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise

from railga.errors import NoPlanError
from railga.scheduled.instance import Instance, Service, Shipment, Yard
from railga.scheduled.network import Lists, Network
from railga.scheduled.plan import Plan, Unserved
from railga.scheduled.timetable import Timetable, calls
from railga.verdict import exceeds

#: Asking the core what each unserved shipment would cost may take this long.
QUOTE_SECONDS = 0.3


class Obstacles:
    """What keeps a shipment from being delivered, whatever the rest of the traffic does."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.yards = instance, {yard.id: yard for yard in instance.yards}
        self._arrivals: dict[tuple[str, int], dict[str, int]] = {}

    @cached_property
    def _hops(self) -> dict[str, set[tuple[str, int, int | None]]]:
        """From each yard: the next halt of a service, the periods to it, and when it leaves if not always."""
        hops = defaultdict(set)
        for service in filter(self._can_run, self.instance.all_services):
            times = dict(zip(service.path, calls(service, service.departure or 0), strict=True))
            for a, b in pairwise(service.halts):
                hops[a].add(
                    (b, times[b][0] - times[a][1], None if service.departure is None else times[a][1])
                )
        return hops

    def _can_run(self, service: Service) -> bool:
        links = (self.instance.directions[hop] for hop in pairwise(service.path))
        return service.capacity != 0 and all(link.max_trains != 0 for link in links)

    def earliest(self, shipment: Shipment) -> int | None:
        """The fewest periods to delivery. A period passes at the origin and at each halt, whatever is done there."""
        if (key := (shipment.origin, shipment.ready)) not in self._arrivals:
            reached = self._arrivals[key] = {}
            queue, cycle = [(shipment.ready, shipment.origin)], self.instance.parameters.periods
            while queue:
                now, yard = heappop(queue)
                if yard not in reached:
                    reached[yard] = now - shipment.ready
                    for halt, periods, leaves in self._hops[yard]:
                        heappush(
                            queue,
                            (now + 1 + (0 if leaves is None else (leaves - now - 1) % cycle) + periods, halt),
                        )
        return self._arrivals[key].get(shipment.destination)

    def of(self, shipment: Shipment) -> str | None:
        origin, given = self.yards[shipment.origin], self.instance.parameters
        if (earliest := self.earliest(shipment)) is None:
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


def require_possible(instance: Instance) -> None:
    """Raises `NoPlanError` if cars that must be delivered plainly cannot be."""
    if instance.parameters.unserved_car_cost is None and (reasons := list(_impossible(instance))):
        raise NoPlanError(True, reasons)


def _impossible(instance: Instance) -> Iterator[str]:
    obstacles, sent = Obstacles(instance), defaultdict(list)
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
    table, obstacles = Timetable(network.instance, plan), Obstacles(network.instance)
    left = table.left_behind()
    reasons = {name: obstacles.of(table.shipments[name]) for name in left}
    asked = [name for name in left if reasons[name] is None]
    prices = network.core.quotes(lists, [network.shipment_numbers[name] for name in asked], QUOTE_SECONDS)
    fine = network.instance.parameters.unserved_car_cost
    for name, price in zip(asked, prices, strict=False):
        shipment = table.shipments[name]
        if math.isinf(price):
            reasons[name] = _no_room(
                table, shipment, obstacles.yards[shipment.origin], obstacles.earliest(shipment) or 0
            )
        elif fine is not None and price >= fine:
            reasons[name] = f"it would cost {price:,.6g} a car to carry, and unserved_car_cost is {fine:,.6g}"
    late = "the search ended before it was placed; allow more time"
    return tuple(Unserved(name, round(cars, 9), reasons[name] or late) for name, cars in left.items())


def _no_room(table: Timetable, shipment: Shipment, origin: Yard, earliest: int) -> str:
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

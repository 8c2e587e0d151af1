"""Why a shipment is unserved, and what proves that an instance has no plan at all."""

import math
from collections import defaultdict
from collections.abc import Iterator

from railga.blocking.instance import Shipment
from railga.blocking.loading import Loading
from railga.blocking.network import Network, Paths
from railga.blocking.plan import cars_of
from railga.verdict import exceeds

#: Pricing a path for every unserved shipment must not break the time limit.
QUOTE_SECONDS = 0.2


def unserved_reasons(network: Network, paths: Paths) -> dict[str, str]:
    unserved = [number for number, s in enumerate(network.instance.shipments) if s.id not in paths]
    if not unserved:
        return {}
    quotes = dict(
        zip(unserved, network.core.quotes(network.arrays_of(paths), unserved, QUOTE_SECONDS), strict=False)
    )
    loading, movable, given = Loading(network, paths), network.core.movable(), network.instance.parameters
    reasons = {}
    for number in unserved:
        shipment, quote = network.instance.shipments[number], quotes.get(number)
        penalty = math.inf if given.unserved_car_cost is None else given.unserved_car_cost * shipment.cars
        if not movable[number]:
            reason = _no_legal_path(network, shipment)
        elif quote is not None and penalty <= quote < math.inf:
            reason = (
                f"it costs more to serve ({quote:,.2f}) than to leave ({penalty:,.2f}), and no group of unserved "
                "shipments was found to share that cost; raise unserved_car_cost"
            )
        elif quote is None or quote < penalty:
            reason = "the search ended before placing it; allow more time"
        else:
            reason = _no_room(loading, shipment)
        reasons[shipment.id] = reason
    return reasons


def _no_room(loading: Loading, shipment: Shipment) -> str:
    path = (shipment.origin, shipment.destination)
    if loading.network.capacity(*path) < shipment.cars:
        best, _ = loading.network.core.legal_paths(loading.network.shipment_numbers[shipment.id], 1)
        if not best:
            return _no_legal_path(loading.network, shipment)
        path = tuple(loading.network.instance.yards[yard].id for yard in best[0])  # type: ignore[assignment]
    if obstacles := list(loading.obstacles(shipment, path)):
        return f"capacity is used up: {', and '.join(obstacles[:3])}; no other way has room for it"
    if shipment.cars < loading.given.min_block_cars:
        return f"it is too small for a block of its own from {shipment.origin} (min_block_cars), and no other has room"
    return "the search ended before placing it; allow more time"


def _no_legal_path(network: Network, shipment: Shipment) -> str:
    origin = network.instance.yards[network.yard_numbers[shipment.origin]]
    if network.distance(shipment.origin, shipment.destination) == math.inf:
        return f"no track joins {shipment.origin} and {shipment.destination}; add the missing link"
    if origin.max_blocks == 0:
        return f"yard {origin.id} may build no blocks; raise its max_blocks"
    if exceeds(shipment.cars, origin.max_cars):
        return f"its {shipment.cars:g} cars are more than yard {origin.id} can handle; raise its max_cars, or split it"
    if network.instance.candidate_blocks is None:
        return f"its {shipment.cars:g} cars are more than max_block_cars; split it, or raise that limit"
    return (
        f"no chain of candidate blocks with room for it leads from {shipment.origin} to {shipment.destination} "
        "within max_reclassifications and max_detour; add a candidate block"
    )


def proofs_of_infeasibility(network: Network) -> Iterator[str]:
    """Each is enough by itself. Without any, a plan may still not exist."""
    instance, given = network.instance, network.instance.parameters
    if given.unserved_car_cost is not None:
        return
    leaving = defaultdict(list)
    for shipment, movable in zip(instance.shipments, network.core.movable(), strict=True):
        if movable or shipment.id in network.locked:
            leaving[shipment.origin].append(shipment)
        else:
            yield f"shipment {shipment.id} cannot be served: {_no_legal_path(network, shipment)}"
    for yard in instance.yards:
        cars, destinations = (
            cars_of(leaving[yard.id]),
            len({shipment.destination for shipment in leaving[yard.id]}),
        )
        if exceeds(cars, yard.max_cars):
            yield f"yard {yard.id} originates {cars:g} cars, and its max_cars is {yard.max_cars:g}"
        if given.max_reclassifications == 0 and exceeds(destinations, yard.max_blocks):
            yield f"yard {yard.id} needs {destinations} direct blocks, and its max_blocks is {yard.max_blocks}"
        if (
            instance.candidate_blocks is None
            and yard.max_blocks
            and given.max_block_cars is not None
            and exceeds(cars, yard.max_blocks * (given.max_block_cars + 1e-6))
        ):
            yield f"yard {yard.id} originates {cars:g} cars, more than max_blocks blocks of max_block_cars hold"
        if (
            leaving[yard.id]
            and yard.max_cars is not None
            and exceeds(given.min_block_cars, yard.max_cars + 1e-6)
        ):
            yield f"yard {yard.id} must build a block, and its max_cars is below min_block_cars"

"""Why a shipment is unserved, and what proves that an instance has no plan at all."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from railga.blocking.instance import Instance, Shipment, unserved_car_cost
from railga.blocking.loading import Loading
from railga.blocking.network import Network, Solution
from railga.blocking.plan import Choices, Key, Yards, cars_of
from railga.verdict import exceeds

#: Pricing a path for every unserved shipment must not break the time limit.
QUOTE_SECONDS = 0.2
IN_TIME = "the search ended before placing it; allow more time"


def size_rule(instance: Instance) -> str:
    return "its size in block_sizes" if instance.block_sizes else "min_block_cars"


def unserved_reasons(network: Network, choices: Choices, solution: Solution) -> dict[str, str]:
    """For each shipment with any cars left behind."""
    shipments, given = network.instance.shipments, network.instance.parameters
    unserved = [number for number, shipment in enumerate(shipments) if shipment.id not in choices.paths]
    if not unserved and not choices.cars:
        return {}
    quotes = dict(zip(unserved, network.core.quotes(solution, unserved, QUOTE_SECONDS), strict=False))
    loading, movable = cache(partial(Loading, network, choices)), network.core.movable()
    reasons = {s.id: _served_in_part(loading(), s, choices) for s in shipments if s.id in choices.cars}
    for number in unserved:
        shipment, quote = shipments[number], quotes.get(number)
        price = unserved_car_cost(given, shipment)
        penalty = math.inf if price is None else price * shipment.cars
        if not movable[number]:
            reason = _no_legal_path(network, shipment)
        elif quote is not None and penalty <= quote < math.inf:
            reason = (
                f"it costs more to serve ({quote:,.2f}) than to leave ({penalty:,.2f}), and no group of unserved "
                "shipments was found to share that cost; raise unserved_car_cost"
            )
        elif quote is None or quote < penalty:
            reason = IN_TIME
        else:
            reason = _no_room(loading(), shipment)
        reasons[shipment.id] = reason
    return reasons


def _direct(shipment: Shipment) -> Key:
    return Key(shipment.origin, shipment.destination, shipment.traffic_class or "")


def _served_in_part(loading: Loading, shipment: Shipment, choices: Choices) -> str:
    rest = replace(shipment, cars=choices.left(shipment))
    if shipment.id in loading.network.locked.cars:
        why = "the lock says so"
    elif loading.network.whole_cars and rest.cars < 1:
        why = "the solution file takes only whole cars"
    else:
        obstacles = list(loading.obstacles(rest, choices.paths[shipment.id]))
        why = (
            ", and ".join(obstacles[:3])
            or "serving more was not found to pay; raise unserved_car_cost, or allow more time"
        )
    return f"{rest.cars:g} of its {shipment.cars:g} cars are left: {why}"


def _no_room(loading: Loading, shipment: Shipment) -> str:
    network, limits = loading.network, loading.network.limits(_direct(shipment))
    path: Yards = (shipment.origin, shipment.destination)
    if limits.max_cars < shipment.cars:
        best, _ = network.core.legal_paths(network.shipment_numbers[shipment.id], 1)
        if not best:
            return _no_legal_path(network, shipment)
        path = network.named(best[0])
    if obstacles := list(loading.obstacles(shipment, path)):
        return f"capacity is used up: {', and '.join(obstacles[:3])}; no other way has room for it"
    if shipment.cars < limits.min_cars:
        rule = "block_sizes" if network.instance.block_sizes else "min_block_cars"
        return (
            f"it is too small for a block of its own from {shipment.origin} ({rule}), and no other has room"
        )
    return IN_TIME


def _no_legal_path(network: Network, shipment: Shipment) -> str:
    given, kind = network.instance.parameters, network.classes[shipment.traffic_class or ""]
    origin, limits = (
        network.instance.yards[network.yard_numbers[shipment.origin]],
        network.limits(_direct(shipment)),
    )
    # All that a shipment needs is some room, if a part of it may be served.
    cars = (
        min(shipment.cars, 1e-4)
        if given.partial_service and unserved_car_cost(given, shipment) is not None
        else shipment.cars
    )
    if network.distance(shipment.origin, shipment.destination) == math.inf:
        return f"no track joins {shipment.origin} and {shipment.destination}; add the missing link"
    if origin.max_blocks == 0 and kind.takes_track:
        return f"yard {origin.id} may build no blocks; raise its max_blocks"
    if exceeds(cars, origin.max_cars):
        return f"its {shipment.cars:g} cars are more than yard {origin.id} can handle; raise its max_cars, or split it"
    if not exceeds(cars, limits.max_cars):
        return (
            f"it may not be reclassified, and too few cars make its journey to fill a block of {limits.min_cars:g}; "
            f"lower {size_rule(network.instance)}, or raise max_reclassifications"
        )
    if network.distance(shipment.origin, shipment.destination) > limits.longest:
        return (
            "its block has no route within max_block_detour of its row in block_distances; correct that row"
        )
    if network.instance.candidate_blocks is None:
        return f"its {shipment.cars:g} cars are more than max_block_cars; split it, or raise that limit"
    return (
        f"no chain of candidate blocks with room for it leads from {shipment.origin} to {shipment.destination} "
        "within max_reclassifications and max_detour; add a candidate block"
    )


def proofs_of_infeasibility(network: Network) -> Iterator[str]:
    """Each is enough by itself. Without any, a plan may still not exist."""
    instance, given = network.instance, network.instance.parameters
    leaving = defaultdict(list)
    for shipment, movable in zip(instance.shipments, network.core.movable(), strict=True):
        if unserved_car_cost(given, shipment) is not None:
            continue
        if movable or shipment.id in network.locked.paths:
            leaving[shipment.origin].append(shipment)
        else:
            yield f"shipment {shipment.id} cannot be served: {_no_legal_path(network, shipment)}"
    for yard in (yard for yard in instance.yards if yard.id in leaving):
        on_tracks = [s for s in leaving[yard.id] if network.classes[s.traffic_class or ""].takes_track]
        direct = {
            _direct(s) for s in on_tracks if network.classes[s.traffic_class or ""].max_reclassifications == 0
        }
        cars = cars_of(leaving[yard.id])
        if exceeds(cars, yard.max_cars):
            yield f"yard {yard.id} originates {cars:g} cars, and its max_cars is {yard.max_cars:g}"
        if exceeds(len(direct), yard.max_blocks):
            yield f"yard {yard.id} needs {len(direct)} direct blocks, and its max_blocks is {yard.max_blocks}"
        if (
            instance.candidate_blocks is None
            and yard.max_blocks
            and given.max_block_cars is not None
            and exceeds(cars_of(on_tracks), yard.max_blocks * (given.max_block_cars + 1e-6))
        ):
            held = "more than max_blocks blocks of max_block_cars hold"
            yield f"yard {yard.id} originates {cars_of(on_tracks):g} cars, {held}"
        if (
            not instance.block_sizes
            and yard.max_cars is not None
            and exceeds(given.min_block_cars, yard.max_cars + 1e-6)
        ):
            yield f"yard {yard.id} must build a block, and its max_cars is below min_block_cars"

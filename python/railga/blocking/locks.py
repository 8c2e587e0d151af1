"""The blocks that a lock requires, and what a lock cannot hold."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from railga.blocking.network import Network
from railga.blocking.plan import Block, Pair, Plan, Routing, paths_of
from railga.engine.summary import idle_part
from railga.errors import Fault, InputError
from railga.verdict import exceeds


def apply_lock(network: Network, lock: Plan) -> None:
    """Raises `InputError` for the blocks that plainly cannot be built."""
    paths, required = paths_of(lock.shipments), [_ends(block) for block in _without_shipments(lock)]
    network.lock(paths)
    faults = [
        Fault(
            source="lock", message=message, remedy="take it out of the lock's blocks, or change the instance"
        )
        for message in _contradictions(network, required)
    ]
    if faults:
        raise InputError(faults)
    network.lock(paths, required)


def idle_locks(instance: object, lock: Plan, plan: Plan) -> list[str]:
    built = {_ends(block): block.cars for block in plan.blocks}
    resized = (
        " > ".join(_ends(block))
        for block in _without_shipments(lock)
        if block.cars and exceeds(abs(block.cars - built.get(_ends(block), 0)), 0)
    )
    why = "it is built, but with other cars; to settle its cars, lock shipments that take it"
    return [*unrouted(lock.shipments), *idle_part("the size of block", resized, why)]


def unrouted(shipments: Iterable[Routing]) -> list[str]:
    why = "only a via can be locked; to keep a shipment out, remove it from the instance"
    return idle_part("shipment", (routing.id for routing in shipments if not routing.via), why)


def _ends(block: Block) -> Pair:
    return block.origin, block.destination


def _without_shipments(lock: Plan) -> list[Block]:
    """The lock's blocks that none of its shipments takes, each once."""
    taken = {pair for routing in lock.shipments for pair in pairwise(routing.via)}
    return list({_ends(block): block for block in lock.blocks if _ends(block) not in taken}.values())


def _contradictions(network: Network, required: list[Pair]) -> Iterator[str]:
    numbers = network.yard_numbers
    tracks = Counter(a for a, _ in {pair for path in network.locked.values() for pair in pairwise(path)})
    for origin, destination in required:
        block = f"block {origin} > {destination}"
        tracks[origin] += 1
        if unknown := [yard for yard in (origin, destination) if yard not in numbers]:
            yield f"{block} has an end at {unknown[0]}, which is no yard"
        elif origin == destination:
            yield f"{block} goes nowhere"
        elif network.capacity(origin, destination) < 0:
            yield f"{block} is not among the candidate blocks"
        elif exceeds(tracks[origin], most := network.instance.yards[numbers[origin]].max_blocks):
            yield f"{block} is one too many for yard {origin}, whose max_blocks is {most}"
        elif not network.core.could_fill(numbers[origin], numbers[destination]):
            yield f"{block} cannot be built: no shipment that is free to move can take it within the rules"

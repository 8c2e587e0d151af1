"""The blocks and routes that a lock requires, and what a lock cannot hold."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from railga.blocking.instance import Instance
from railga.blocking.loading import Loading
from railga.blocking.network import Network
from railga.blocking.plan import Block, Choices, Key, Plan, Routing, key_of
from railga.errors import Fault, InputError
from railga.railway.figures import idle_part
from railga.verdict import exceeds


def apply_lock(network: Network, lock: Plan) -> None:
    """Raises `InputError` for the blocks that plainly cannot be built."""
    choices, required = Choices.of(network.instance, lock), list(_without_shipments(network.instance, lock))
    network.is_routed |= bool(choices.routes)
    # Routes wait until the required blocks' have been checked.
    network.lock(replace(choices, routes={}))
    loading, remedy = Loading(network, choices), "take it out of the lock's blocks, or change the instance"
    faults = [
        Fault(source="lock", message=message, remedy=remedy) for message in _contradictions(loading, required)
    ]
    faults += (
        Fault(source="lock", message=message, remedy="give the locked shipments' blocks their paths")
        for message in loading.full_links(dict.fromkeys(loading.on_links, 0.0))
    )
    if faults:
        raise InputError(faults)
    network.lock(choices, required)


def idle_locks(instance: Instance, lock: Plan, plan: Plan) -> list[str]:
    built = {key_of(block, bool(instance.classes)): block.cars for block in plan.blocks}
    resized = (
        str(key)
        for key, block in _without_shipments(instance, lock).items()
        if block.cars and exceeds(abs(block.cars - built.get(key, 0)), 0)
    )
    why = "it is built, but with other cars; to settle its cars, lock shipments that take it"
    return [*unrouted(lock.shipments), *idle_part("the size of block", resized, why)]


def unrouted(shipments: Iterable[Routing]) -> list[str]:
    why = "only a via can be locked; to keep a shipment out, remove it from the instance"
    return idle_part(
        "shipment", (routing.id for routing in shipments if not routing.via or routing.cars == 0), why
    )


def _without_shipments(instance: Instance, lock: Plan) -> dict[Key, Block]:
    """The lock's blocks that none of its shipments takes."""
    taken = Choices.of(instance, lock).contents(instance.shipments)
    return {
        key: block for block in lock.blocks if (key := key_of(block, bool(instance.classes))) not in taken
    }


def _contradictions(loading: Loading, required: list[Key]) -> Iterator[str]:
    network, tracks = loading.network, loading.tracks.copy()
    for key in required:
        block, kind = f"block {key}", network.classes.get(key.traffic_class)
        tracks[key.origin] += bool(kind and kind.takes_track)
        if unknown := [yard for yard in key.ends if yard not in loading.yards]:
            yield f"{block} has an end at {unknown[0]}, which is no yard"
        elif key.origin == key.destination:
            yield f"{block} goes nowhere"
        elif kind is None:
            yield f"{block} needs a class from the table classes"
        elif network.limits(key).max_cars < 0:
            yield loading.why_barred(key)
        elif exceeds(tracks[key.origin], most := loading.yards[key.origin].max_blocks):
            yield f"{block} is one too many for yard {key.origin}, whose max_blocks is {most}"
        elif not network.core.could_fill(network.numbered(key)):
            yield f"{block} cannot be built: no shipment that is free to move can take it within the rules"
        elif key in loading.wanted and not loading.is_legal(key, loading.wanted[key]):
            yield f"{block} has a path that does not join its ends by links within max_block_detour"

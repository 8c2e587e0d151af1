"""Adds shipments to a plan one by one, and says in words why one does not fit."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from railga.blocking.instance import Shipment
from railga.blocking.network import Network, Paths
from railga.verdict import CORE_TOLERANCE


class Loading:
    def __init__(self, network: Network, paths: Paths) -> None:
        self.network, self.given = network, network.instance.parameters
        self.yards = {yard.id: yard for yard in network.instance.yards}
        self.paths: dict[str, tuple[str, ...]] = {}
        self.blocks: dict[str, dict[str, float]] = defaultdict(dict)
        self.cars: dict[str, float] = defaultdict(float)
        self.next_yards: dict[tuple[str, str], str] = {}
        for origin, destination in network.required:
            self.blocks[origin][destination] = 0.0
        for name, path in paths.items():
            self.add(network.instance.shipments[network.shipment_numbers[name]], path)

    def add(self, shipment: Shipment, path: tuple[str, ...]) -> None:
        self.paths[shipment.id] = path
        for origin, destination in pairwise(path):
            self.blocks[origin][destination] = self.blocks[origin].get(destination, 0) + shipment.cars
            self.cars[origin] += shipment.cars
            self.next_yards[origin, shipment.destination] = destination

    def illegality(self, shipment: Shipment, path: tuple[str, ...]) -> str | None:
        """Why the path would not do even on an empty railway."""
        given = self.given
        if gone := [yard for yard in path if yard not in self.yards]:
            return f"yard {gone[0]} is not in the network"
        if (path[0], path[-1]) != (shipment.origin, shipment.destination) or max(Counter(path).values()) > 1:
            return f"its path does not lead straight from {shipment.origin} to {shipment.destination}"
        if given.max_reclassifications is not None and len(path) - 2 > given.max_reclassifications:
            return "its path has more than max_reclassifications"
        distance = sum(self.network.distance(*pair) for pair in pairwise(path))
        if distance == math.inf:
            return "no track joins its yards"
        if (
            given.max_detour
            and distance > given.max_detour * self.network.distance(path[0], path[-1]) + CORE_TOLERANCE
        ):
            return "its path is longer than max_detour allows"
        return None

    def obstacles(self, shipment: Shipment, path: tuple[str, ...]) -> Iterator[str]:
        """Each limit that stands in the way of a legal path."""
        for origin, destination in pairwise(path):
            yard, blocks, block = self.yards[origin], self.blocks[origin], f"block {origin} > {destination}"
            capacity = self.network.capacity(origin, destination)
            if capacity < 0:
                yield f"{block} is not among the candidate blocks"
            elif blocks.get(destination, 0) + shipment.cars > capacity + CORE_TOLERANCE:
                yield f"{block} is full ({capacity:g} cars)"
            if (
                yard.max_cars is not None
                and self.cars[origin] + shipment.cars > yard.max_cars + CORE_TOLERANCE
            ):
                yield f"yard {origin} is full (max_cars {yard.max_cars:g})"
            if destination not in blocks and yard.max_blocks is not None and len(blocks) >= yard.max_blocks:
                yield f"yard {origin} can build no more blocks (max_blocks {yard.max_blocks})"
            if (
                self.given.same_next_block
                and (other := self.next_yards.get((origin, shipment.destination), destination)) != destination
            ):
                yield f"yard {origin} sends its cars for {shipment.destination} to {other} (same_next_block)"


def repaired(network: Network, start: Paths, lock: Paths) -> tuple[Paths, list[str]]:
    """All of `lock`, and all that still fits of `start`, the larger shipments first; and what had to go."""
    loading = Loading(network, lock)
    notes = [
        f"shipment {s} was dropped: it is no longer in the traffic"
        for s in start
        if s not in network.shipment_numbers
    ]
    for shipment in sorted(network.instance.shipments if start else (), key=lambda shipment: -shipment.cars):
        if (path := start.get(shipment.id)) and shipment.id not in lock:
            if fault := loading.illegality(shipment, path) or next(loading.obstacles(shipment, path), None):
                notes.append(f"shipment {shipment.id} lost its path: {fault}")
            else:
                loading.add(shipment, path)
    return loading.paths, notes

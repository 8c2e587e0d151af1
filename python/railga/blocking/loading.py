"""Adds shipments to a plan one by one, and says in words why one does not fit."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from railga.blocking.instance import Shipment, unserved_car_cost
from railga.blocking.network import Network
from railga.blocking.plan import Choices, Key, Yards, keys_on
from railga.network.routes import both_ways
from railga.railway.figures import dropped
from railga.verdict import over


class Loading:
    """A shipment is given with the cars that are to be served. A new block takes its route in `wanted`, if any."""

    def __init__(self, network: Network, choices: Choices) -> None:
        self.network, self.given = network, network.instance.parameters
        self.yards = {yard.id: yard for yard in network.instance.yards}
        self.links = both_ways(network.instance.links if network.is_routed else ())
        self.wanted: Mapping[Key, Yards] = choices.routes
        self.routes: dict[Key, Yards] = {}
        self.blocks: dict[Key, float] = {}
        self.tracks: Counter[str] = Counter()
        self.cars: dict[str, float] = defaultdict(float)
        self.reclassified: dict[str, float] = defaultdict(float)
        self.on_links: dict[tuple[str, str], float] = defaultdict(float)
        self.next_yards: dict[Key, str] = {}
        for key in network.required:
            self._open(key)
        for name, path in choices.paths.items():
            self.add(choices.served(network.instance.shipments[network.shipment_numbers[name]]), path)

    def _open(self, key: Key) -> None:
        if self.network.is_routed:
            self.routes[key] = self.route(key)
        self.blocks[key] = 0.0
        self.tracks[key.origin] += self.network.classes[key.traffic_class].takes_track

    def add(self, shipment: Shipment, path: Yards) -> None:
        for key in keys_on(shipment, path):
            if key not in self.blocks:
                self._open(key)
            self.blocks[key] += shipment.cars
            self.cars[key.origin] += shipment.cars
            self.reclassified[key.origin] += shipment.cars * (key.origin != shipment.origin)
            if self.given.same_next_block:
                self.next_yards[key._replace(destination=shipment.destination)] = key.destination
            for hop in pairwise(self.routes.get(key, ())):
                self.on_links[hop] += shipment.cars

    def route(self, key: Key) -> Yards:
        """The one that the block has or would take. It has none if blocks need no routes."""
        if key in self.blocks or not self.network.is_routed:
            return self.routes.get(key, ())
        wanted = self.wanted.get(key)
        return wanted if wanted and self.is_legal(key, wanted) else self.network.shortest_route(key)

    def is_legal(self, key: Key, route: Yards) -> bool:
        holds = (route[0], route[-1]) == key.ends and all(hop in self.links for hop in pairwise(route))
        return holds and self._length(route) <= self.network.limits(key).longest

    def _length(self, route: Yards) -> float:
        return sum(self.links[hop].distance for hop in pairwise(route))

    def illegality(self, shipment: Shipment, path: Yards) -> str | None:
        """Why the path would not do, however much room there were."""
        network = self.network
        if gone := [yard for yard in path if yard not in self.yards]:
            return f"yard {gone[0]} is not in the network"
        if (path[0], path[-1]) != (shipment.origin, shipment.destination) or max(Counter(path).values()) > 1:
            return f"its path does not lead straight from {shipment.origin} to {shipment.destination}"
        if over(len(path) - 2, network.classes[shipment.traffic_class or ""].max_reclassifications):
            return "its path has more than max_reclassifications"
        distance = sum(network.distance(*pair) for pair in pairwise(path))
        if distance == math.inf:
            return "no track joins its yards"
        if network.is_routed:
            distance = sum(self._length(self.route(key)) for key in keys_on(shipment, path))
        if self.given.max_detour and over(
            distance, self.given.max_detour * network.distance(path[0], path[-1])
        ):
            return "its path is longer than max_detour allows"
        return None

    def obstacles(self, shipment: Shipment, path: Yards) -> Iterator[str]:
        """Each limit that stands in the way of a legal path."""
        cars, passes = shipment.cars, Counter[tuple[str, str]]()
        for key in keys_on(shipment, path):
            yard, most = self.yards[key.origin], self.network.limits(key).max_cars
            if most < 0:
                yield self.why_barred(key)
            elif over(self.blocks.get(key, 0) + cars, most):
                yield f"block {key} is full ({most:g} cars)"
            if over(self.cars[yard.id] + cars, yard.max_cars):
                yield f"yard {yard.id} is full (max_cars {yard.max_cars:g})"
            if yard.id != shipment.origin and over(
                self.reclassified[yard.id] + cars, yard.max_reclassified_cars
            ):
                state = "is full" if yard.max_reclassified_cars else "reclassifies no cars"
                yield f"yard {yard.id} {state} (max_reclassified_cars {yard.max_reclassified_cars:g})"
            needs_track = key not in self.blocks and self.network.classes[key.traffic_class].takes_track
            if needs_track and over(self.tracks[yard.id] + 1, yard.max_blocks):
                yield f"yard {yard.id} can build no more blocks (max_blocks {yard.max_blocks})"
            onward = self.next_yards and self.next_yards.get(key._replace(destination=shipment.destination))
            if onward and onward != key.destination:
                yield f"yard {yard.id} sends its cars for {shipment.destination} to {onward} (same_next_block)"
            passes.update(pairwise(self.route(key)))
        yield from self.full_links({hop: times * cars for hop, times in passes.items()})

    def why_barred(self, key: Key) -> str:
        if self.network.distance(*key.ends) > self.network.limits(key).longest:
            return f"block {key} has no route within max_block_detour of its row in block_distances"
        return f"block {key} is not among the candidate blocks"

    def full_links(self, more: Mapping[tuple[str, str], float]) -> Iterator[str]:
        """Those that have no room for `more` cars."""
        for a, b in more:
            there, back = (self.on_links.get(hop, 0) + more.get(hop, 0) for hop in ((a, b), (b, a)))
            if over(there, most := self.links[a, b].max_cars):
                yield f"link {a} > {b} is {'full' if most else 'closed'} (max_cars {most:g})"
            elif over(there + back, most := self.links[a, b].max_cars_both_ways):
                yield f"link {a} - {b} is {'full' if most else 'closed'} (max_cars_both_ways {most:g})"


def repaired(network: Network, start: Choices) -> tuple[Choices, list[str]]:
    """All of the lock, and all that still fits of `start`, the larger shipments first; and what had to go."""
    lock, given, movable = network.locked, network.instance.parameters, network.core.movable()
    loading, paths, cars = Loading(network, lock), dict(lock.paths), dict(lock.cars)
    loading.wanted = start.routes
    notes = dropped("shipment", start.paths, network.shipment_numbers)
    for whole in sorted(
        network.instance.shipments if start.paths else (), key=lambda shipment: -shipment.cars
    ):
        if not (path := start.paths.get(whole.id)) or whole.id in lock.paths:
            continue
        is_divisible = given.partial_service and unserved_car_cost(given, whole) is not None
        shipment = (
            replace(whole, cars=start.cars[whole.id]) if is_divisible and start.cars.get(whole.id) else whole
        )
        fault = loading.illegality(shipment, path) or next(loading.obstacles(shipment, path), None)
        if fault or not movable[network.shipment_numbers[whole.id]]:
            notes.append(f"shipment {shipment.id} lost its path: {fault or 'its block can never be filled'}")
        else:
            loading.add(shipment, path)
            paths[shipment.id] = path
            cars |= {} if shipment is whole else {shipment.id: shipment.cars}
    notes += (
        f"block {key} lost its path: it leaves the links, or is longer than max_block_detour allows"
        for key, route in start.routes.items()
        if key in loading.routes and not loading.is_legal(key, route)
    )
    return Choices(paths, cars, loading.routes), notes

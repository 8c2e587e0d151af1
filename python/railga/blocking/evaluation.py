"""All that follows from a blocking plan: what each block, yard and link holds. It shares no code with the search.

A shipment whose path passes an unknown yard, or a gap in the track, is unserved. A block whose path does not hold
together takes the shortest way.
"""

import math
from collections import defaultdict
from functools import cached_property
from itertools import chain, pairwise

from railga.blocking.instance import Instance, Link, Shipment, classes_of, limits_links
from railga.blocking.plan import Choices, Key, Plan, Yards, cars_of, keys_on
from railga.network.distances import Distances
from railga.network.routes import both_ways
from railga.railway.figures import NO_REASON, Figure


class Evaluation:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.choices, self.classes = Choices.of(instance, plan), classes_of(instance)
        self.yards, paths = {yard.id: yard for yard in instance.yards}, self.choices.paths
        limited = () if instance.parameters.max_detour is None else instance.shipments
        ends = [(s.origin, s.destination) for s in limited if len(paths.get(s.id, ())) > 2]
        self.distances = Distances.over(instance.links).prepare(chain(ends, *map(pairwise, paths.values())))
        #: By shipment whose path holds: its distance, if each block took the shortest way.
        self._shortest = {
            s.id: distance
            for s in instance.shipments
            if (path := paths.get(s.id))
            and (distance := self.distances.along(path)) < math.inf
            and path[0] in self.yards
        }
        #: Those shipments, each with the cars that are served.
        self.served = [self.choices.served(s) for s in instance.shipments if s.id in self._shortest]
        self.blocks = self.choices.contents(self.served)
        self.cars = {key: cars_of(shipments) for key, shipments in self.blocks.items()}
        self.out_of: dict[str, list[Key]] = defaultdict(list)
        for key in self.blocks:
            self.out_of[key.origin].append(key)
        self.links = both_ways(instance.links if self.choices.routes else ())
        #: The paths of blocks that hold together, with their distances.
        self.routes = {
            key: (route, math.fsum(self.links[hop].distance for hop in pairwise(route)))
            for key, route in self.choices.routes.items()
            if key in self.blocks
            and (route[0], route[-1]) == key.ends
            and all(map(self.links.get, pairwise(route)))
        }

    @cached_property
    def reasons(self) -> dict[str, str]:
        """By shipment with any cars left behind."""
        given = {routing.id: routing.reason for routing in self.plan.shipments}
        left = (
            s.id for s in self.instance.shipments if s.id not in self._shortest or s.id in self.choices.cars
        )
        return {name: given.get(name) or NO_REASON for name in left}

    def path(self, shipment: Shipment) -> Yards:
        return self.choices.paths[shipment.id] if shipment.id in self._shortest else ()

    def left(self, shipment: Shipment) -> float:
        """Its cars that are unserved."""
        return self.choices.left(shipment) if shipment.id in self._shortest else shipment.cars

    def length(self, key: Key) -> float:
        return self.routes[key][1] if key in self.routes else self.distances.between(*key.ends)

    def detour(self, shipment: Shipment) -> float:
        """By how much its blocks' paths are longer than the shortest."""
        if not self.routes:
            return 0.0
        keys = keys_on(shipment, self.path(shipment))
        return sum(self.length(key) - self.distances.between(*key.ends) for key in keys)

    def distance(self, shipment: Shipment) -> float:
        return self._shortest[shipment.id] + self.detour(shipment)

    @cached_property
    def ways(self) -> dict[Key, Yards]:
        """The yards that each block passes."""
        shortest = self.distances.ways(key.ends for key in self.blocks if key not in self.routes)
        return {
            key: self.routes[key][0] if key in self.routes else tuple(shortest[key.ends])
            for key in self.blocks
        }

    @cached_property
    def _on_links(self) -> dict[tuple[str, str], list[float]]:
        """Where links have limits, a block without a path is a breach by itself, and so is on none."""
        ways = (
            {key: way for key, (way, _) in self.routes.items()} if limits_links(self.instance) else self.ways
        )
        cars = defaultdict(list)
        for key, way in ways.items():
            for hop in pairwise(way):
                cars[hop].append(self.cars[key])
        return cars

    def cars_on(self, link: Link) -> tuple[float, float]:
        """Forward and back."""
        there, back = (link.origin, link.destination), (link.destination, link.origin)
        return math.fsum(self._on_links.get(there, ())), math.fsum(self._on_links.get(back, ()))

    def fill(self, link: Link) -> float | None:
        """How full it is by the tighter of its limits, if it has any."""
        cars = self.cars_on(link)
        limits = ((max(cars), link.max_cars), (sum(cars), link.max_cars_both_ways))
        return max((load / most if most else 1.0 for load, most in limits if most is not None), default=None)

    def cars_at(self, yard: str) -> float:
        return cars_of(s for key in self.out_of[yard] for s in self.blocks[key])

    def reclassified_at(self, yard: str) -> float:
        return cars_of(s for key in self.out_of[yard] for s in self.blocks[key] if s.origin != yard)

    def tracks_at(self, yard: str) -> int:
        return sum(self.classes[key.traffic_class].takes_track for key in self.out_of[yard])

    def figures(self, classifications: str = ",.0f") -> list[Figure]:
        """Takes the format of that figure."""
        count, in_part = len(self.instance.shipments), len(self.choices.cars)
        served = f"{count - len(self.reasons):,} of {count:,}" + f", and {in_part:,} in part" * bool(in_part)
        return [
            Figure.of("Blocks", len(self.blocks)),
            Figure("Classifications", format(round(math.fsum(self.cars.values()), 6), classifications)),
            Figure("Shipments served", served),
        ]

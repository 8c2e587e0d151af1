"""A blocking plan as tables that people read, as a few lines, and against another plan."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from railga.blocking.instance import Instance, Link, Shipment, classes_of, limits_links
from railga.blocking.plan import Choices, Key, Plan, Yards, cars_of, keys_on
from railga.comparison import Change, added_and_dropped, rerouted
from railga.network.distances import Distances
from railga.network.routes import both_ways
from railga.railway.figures import rounded_share, unserved_lines
from railga.tables.cells.values import cell_text
from railga.tables.forms.sheets import Sheet

Record = dict[str, object]
TRIP_FIGURES = "cars reclassifications distance"
BLOCK_FIGURES = "distance detour"


class Loads:
    """What each block, yard and link holds, from which every table and picture is made."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.choices, self.classes = instance, Choices.of(instance, plan), classes_of(instance)
        self.reasons = {routing.id: routing.reason or "no reason given" for routing in plan.shipments}
        self.blocks = self.choices.contents(instance.shipments)
        self.out_of: dict[str, list[Key]] = defaultdict(list)
        for key in self.blocks:
            self.out_of[key.origin].append(key)
        #: Those with any cars left behind.
        self.unserved = [shipment for shipment in instance.shipments if not self.choices.is_whole(shipment)]

    @cached_property
    def distances(self) -> Distances:
        return Distances.over(self.instance.links).prepare(key.ends for key in self.blocks)

    @cached_property
    def routes(self) -> dict[Key, tuple[Yards, float]]:
        """The paths of blocks that hold together, with their distances."""
        links = both_ways(self.instance.links if self.choices.routes else ())
        return {
            key: (route, math.fsum(links[hop].distance for hop in pairwise(route)))
            for key, route in self.choices.routes.items()
            if key in self.blocks and all(hop in links for hop in pairwise(route))
        }

    @cached_property
    def ways(self) -> dict[Key, Yards]:
        """The yards that each block passes."""
        shortest = self.distances.ways(key.ends for key in self.blocks if key not in self.routes)
        return {
            key: self.routes[key][0] if key in self.routes else tuple(shortest[key.ends])
            for key in self.blocks
        }

    @cached_property
    def _on_links(self) -> dict[tuple[str, str], float]:
        cars: dict[tuple[str, str], float] = defaultdict(float)
        for key, way in self.ways.items():
            held = self.cars_in(key)
            for hop in pairwise(way):
                cars[hop] += held
        return dict(cars)

    def cars_on(self, link: Link) -> tuple[float, float]:
        """Forward and back."""
        there, back = (link.origin, link.destination), (link.destination, link.origin)
        return round(self._on_links.get(there, 0.0), 6), round(self._on_links.get(back, 0.0), 6)

    def fill(self, link: Link) -> float | None:
        """How full it is by the tighter of its limits, if it has any."""
        cars = self.cars_on(link)
        limits = ((max(cars), link.max_cars), (sum(cars), link.max_cars_both_ways))
        return max((load / most if most else 1.0 for load, most in limits if most is not None), default=None)

    def cars_in(self, key: Key) -> float:
        return round(cars_of(self.blocks[key]), 6)

    def cars_at(self, yard: str) -> float:
        return round(math.fsum(map(self.cars_in, self.out_of[yard])), 6)

    def reclassified_at(self, yard: str) -> float:
        return round(cars_of(s for key in self.out_of[yard] for s in self.blocks[key] if s.origin != yard), 6)

    def tracks_at(self, yard: str) -> int:
        return sum(self.classes[key.traffic_class].takes_track for key in self.out_of[yard])

    def length(self, key: Key) -> float:
        return self.routes[key][1] if key in self.routes else self.distances.between(*key.ends)

    def distance(self, shipment: Shipment) -> float | None:
        path = self.choices.paths.get(shipment.id, ())
        return (
            _finite(
                sum(map(self.length, keys_on(shipment, path))) if self.routes else self.distances.along(path)
            )
            if path
            else None
        )

    @property
    def classifications(self) -> float:
        return math.fsum(map(self.cars_in, self.blocks))

    @property
    def service(self) -> str:
        count, in_part = len(self.instance.shipments), len(self.choices.cars)
        return f"{count - len(self.unserved):,} of {count:,}" + f", and {in_part:,} in part" * bool(in_part)


def _finite(distance: float) -> float | None:
    return round(distance, 6) if distance < math.inf else None


def tabulate(instance: Instance, plan: Plan) -> dict[str, Sheet]:
    """A column for a rule that the instance lacks is left out."""
    loads, has_limits = Loads(instance, plan), limits_links(instance)
    shown = {
        "class": bool(instance.classes),
        "served_cars": instance.parameters.partial_service or bool(loads.choices.cars),
        **dict.fromkeys(("path", "detour"), has_limits or bool(loads.choices.routes)),
        "tracks": not all(kind.takes_track for kind in loads.classes.values()),
        "max_reclassified_cars": any(yard.max_reclassified_cars is not None for yard in instance.yards),
        "max_cars_both_ways": any(link.max_cars_both_ways is not None for link in instance.links),
    }
    sheets = {
        "shipment_trips": (
            f"shipment via served_cars origin destination class {TRIP_FIGURES} reason",
            _trips(loads),
        ),
        "block_list": (f"origin destination class path cars shipments {BLOCK_FIGURES}", _blocks(loads)),
        "yard_load": (
            "yard name blocks tracks max_blocks cars max_cars reclassified max_reclassified_cars",
            _yards(loads),
        ),
    }
    if has_limits:
        sheets["link_load"] = (
            "from to distance forward back max_cars max_cars_both_ways fill",
            _links(loads),
        )
    return {
        name: Sheet.of([header for header in headers.split() if shown.get(header, True)], records)
        for name, (headers, records) in sheets.items()
    }


def _trips(loads: Loads) -> Iterator[Record]:
    for shipment in loads.instance.shipments:
        path = loads.choices.paths.get(shipment.id, ())
        yield {
            **vars(shipment),
            "shipment": shipment.id,
            "class": shipment.traffic_class,
            "via": cell_text(path) or None,
            "served_cars": loads.choices.cars.get(shipment.id),
            "reclassifications": len(path) - 2 if path else None,
            "distance": loads.distance(shipment),
            "reason": None
            if loads.choices.is_whole(shipment)
            else loads.reasons.get(shipment.id, "no reason given"),
        }


def _blocks(loads: Loads) -> Iterator[Record]:
    for key, shipments in loads.blocks.items():
        shortest = loads.distances.between(*key.ends)
        yield {
            "origin": key.origin,
            "destination": key.destination,
            "class": key.traffic_class,
            "path": cell_text(loads.choices.routes.get(key)) or None,
            "cars": loads.cars_in(key),
            "shipments": len(shipments),
            "distance": _finite(loads.length(key)),
            "detour": round(loads.length(key) / shortest, 3) if 0 < shortest < math.inf else None,
        }


def _yards(loads: Loads) -> Iterator[Record]:
    for yard in loads.instance.yards:
        yield {
            **vars(yard),
            "yard": yard.id,
            "blocks": len(loads.out_of[yard.id]),
            "tracks": loads.tracks_at(yard.id),
            "cars": loads.cars_at(yard.id),
            "reclassified": loads.reclassified_at(yard.id),
        }


def _links(loads: Loads) -> Iterator[Record]:
    for link in loads.instance.links:
        (forward, back), fill = loads.cars_on(link), loads.fill(link)
        ends = {"from": link.origin, "to": link.destination}
        yield {
            **vars(link),
            **ends,
            "forward": forward,
            "back": back,
            "fill": fill and rounded_share(fill, 3),
        }


def summarise(instance: Instance, plan: Plan) -> list[str]:
    loads = Loads(instance, plan)
    return [
        f"Blocks: {len(loads.blocks):,}. Classifications: {loads.classifications:,.10g}. "
        f"Shipments served: {loads.service}.",
        *unserved_lines("shipment", {s.id: loads.reasons.get(s.id) for s in loads.unserved}),
    ]


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    old, new = Choices.of(instance, before), Choices.of(instance, after)
    classes = {shipment.id: shipment.traffic_class or "" for shipment in instance.shipments}
    were, are = (
        {Key(*pair, classes.get(name, "")) for name, path in each.paths.items() for pair in pairwise(path)}
        for each in (old, new)
    )
    yield from added_and_dropped("block", set(map(str, were)), set(map(str, are)))
    for key in sorted(were & are & old.routes.keys() & new.routes.keys()):
        if old.routes[key] != new.routes[key]:
            yield Change(
                "block", "rerouted", str(key), " > ".join(old.routes[key]), " > ".join(new.routes[key])
            )
    yield from rerouted("shipment", old.paths, new.paths)
    for shipment in (s for s in instance.shipments if s.id in old.paths and s.id in new.paths):
        if old.cars.get(shipment.id) != new.cars.get(shipment.id):
            was, now = (f"{each.served(shipment).cars:g} of {shipment.cars:g} cars" for each in (old, new))
            yield Change("shipment", "resized", shipment.id, was, now)

"""Scores any blocking plan and lists every rule that it breaks. It shares no code with the search.

A path that passes an unknown yard, or a gap in the track, is reported and then costs what no path costs. A block's
path that does not hold together is reported, and the block is then charged for the shortest way.
"""

import math
from collections import defaultdict
from itertools import chain, pairwise

from railga.blocking.instance import Instance, Shipment, classes_of, limits_links, unserved_car_cost
from railga.blocking.plan import Choices, Key, Objective, Plan, Yards, cars_of, key_of
from railga.blocking.source import source_rules
from railga.network.distances import Distances
from railga.verdict import NOT_CHARGED, Verdict, Violation, exceeds, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE: frozenset[str] = frozenset(
    {"must_be_served", "min_block_cars", "block_sizes", "path_needed"}
)
#: A distance that is short of a size's `min_distance` by no more than this has lost that in rounding.
ROUNDING = 1e-7


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    return _Checker(instance, plan).verdict()


class _Checker:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.given, self.plan = instance, instance.parameters, plan
        self.choices, self.classes = Choices.of(instance, plan), classes_of(instance)
        self.yards = {yard.id: yard for yard in instance.yards}
        self.distances = Distances.over(instance.links)
        self.own_distances = {
            (row.origin, row.destination): row.distance for row in instance.block_distances or ()
        }
        self.matrix = source_rules(instance).matrix
        self.violations = list(listing("shipment", instance.shipments, plan.shipments))

    def breach(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, message))

    def limit(self, rule: str, subject: str, amount: float, limit: float | None) -> None:
        """`subject` has braces in place of the amount, after all of the user's own text."""
        if exceeds(amount, limit):
            before, after = subject.rsplit("{}", 1)
            self.breach(rule, f"{before}{amount:.12g}{after}; the limit is {limit:.12g}")

    def verdict(self) -> Verdict[Objective]:
        instance, given, paths = self.instance, self.given, self.choices.paths
        limited = () if given.max_detour is None else instance.shipments
        ends = [(s.origin, s.destination) for s in limited if len(paths.get(s.id, ())) > 2]
        self.distances.prepare(chain(ends, *map(pairwise, paths.values())))
        served = [shipment for shipment in instance.shipments if self.is_served(shipment)]
        blocks = self.choices.contents(served)
        excess = self.check_routes(blocks)
        self.check_cars()
        car_distance, handling = [], []
        for shipment in map(self.choices.served, served):
            path = paths[shipment.id]
            detours = [
                excess.get((*pair, shipment.traffic_class or ""), 0.0) for pair in pairwise(path) if excess
            ]
            distance = self.distances.along(path) + sum(detours)
            self.check_path(shipment, path, distance, any(detours))
            car_distance.append(shipment.cars * distance)
            handling += [shipment.cars * self.yards[yard].handling_cost for yard in path[1:-1]]
        self.check_blocks(blocks)
        self.check_yards(blocks)
        objective = Objective(
            car_distance=given.car_distance_cost * math.fsum(car_distance),
            handling=math.fsum(handling),
            blocks=math.fsum(self.yards[key.origin].block_cost for key in blocks),
            unserved=self.unserved_cost({shipment.id for shipment in served}),
            interchange=self.interchange_cost(blocks),
        )
        return Verdict(objective, tuple(self.violations))

    def is_served(self, shipment: Shipment) -> bool:
        path, who = self.choices.paths.get(shipment.id, ()), f"shipment {shipment.id}"
        if unknown := [yard for yard in path if yard not in self.yards]:
            self.breach("unknown_yard", f"{who} passes {unknown[0]}, which is no yard")
        elif self.distances.along(path) == math.inf:
            self.breach("no_track", f"{who} has a block between yards that no track joins")
        elif path:
            return True
        elif unserved_car_cost(self.given, shipment) is None:
            self.breach("must_be_served", f"{who} is unserved")
        return False

    def check_cars(self) -> None:
        stated = {
            routing.id: routing.cars
            for routing in self.plan.shipments
            if routing.via and routing.cars is not None
        }
        for shipment in (s for s in (self.instance.shipments if stated else ()) if s.id in stated):
            said = f"shipment {shipment.id} has {stated[shipment.id]:.12g} of its {shipment.cars:.12g} cars served"
            if not stated[shipment.id] >= 0 or exceeds(stated[shipment.id], shipment.cars):
                self.breach("served_cars", said)
            elif shipment.id in self.choices.cars and not self.given.partial_service:
                self.breach("partial_service", f"{said}, without partial_service")
            elif shipment.id in self.choices.cars and unserved_car_cost(self.given, shipment) is None:
                self.breach("partial_service", f"{said}, and has no unserved_car_cost")

    def check_path(self, shipment: Shipment, path: Yards, distance: float, has_detours: bool) -> None:
        who, most = (
            f"shipment {shipment.id}",
            self.classes[shipment.traffic_class or ""].max_reclassifications,
        )
        if (path[0], path[-1]) != (shipment.origin, shipment.destination):
            self.breach(
                "via_ends",
                f"{who} goes from {path[0]} to {path[-1]}, not {shipment.origin} to {shipment.destination}",
            )
        if len(set(path)) < len(path):
            self.breach("yard_twice", f"{who} visits a yard twice")
        self.limit("max_reclassifications", who + " is reclassified {} times", len(path) - 2, most)
        if self.given.max_detour is not None and (len(path) > 2 or has_detours):
            longest = self.given.max_detour * self.distances.between(shipment.origin, shipment.destination)
            self.limit("max_detour", who + " travels {}", distance, longest)

    def block_distance(self, key: Key) -> float:
        return self.own_distances.get(key.ends, self.matrix.get(*key.ends, self.distances.between(*key.ends)))

    def check_routes(self, blocks: dict[Key, list[Shipment]]) -> dict[tuple[str, ...], float]:
        """Returns by how much each block's path is longer than the shortest."""
        routes, needs_paths, detour = (
            self.choices.routes,
            limits_links(self.instance),
            self.given.max_block_detour,
        )
        if not (routes or needs_paths or self.own_distances):
            return {}
        for block in self.plan.blocks:
            key = key_of(block, bool(self.instance.classes))
            if block.path and tuple(block.path) != routes[key]:
                self.breach("block_path", f"block {key} is listed with two paths")
        lengths = {
            ends: k.distance
            for k in self.instance.links
            for ends in ((k.origin, k.destination), (k.destination, k.origin))
        }
        loads: dict[tuple[str, str], list[float]] = defaultdict(list)
        excess: dict[tuple[str, ...], float] = {}
        for key, shipments in blocks.items():
            route, distance = routes.get(key), self.distances.between(*key.ends)
            if route is None:
                if needs_paths:
                    self.breach(
                        "path_needed", f"block {key} has no path, which the links' limits on cars need"
                    )
            elif unknown := [yard for yard in route if yard not in self.yards]:
                self.breach(
                    "block_path",
                    f"the path of block {key} passes {unknown[0]}, which is no yard; write A > B > C",
                )
            elif (route[0], route[-1]) != key.ends:
                self.breach("block_path", f"the path of block {key} runs from {route[0]} to {route[-1]}")
            elif gaps := [hop for hop in pairwise(route) if hop not in lengths]:
                self.breach(
                    "block_path",
                    f"the path of block {key} goes from {gaps[0][0]} to {gaps[0][1]}, which no link joins",
                )
            else:
                shortest, distance, cars = (
                    distance,
                    math.fsum(map(lengths.__getitem__, pairwise(route))),
                    cars_of(shipments),
                )
                excess[key] = distance - shortest
                for hop in pairwise(route):
                    loads[hop].append(cars)
            self.limit(
                "max_block_detour",
                f"block {key} travels {{}}",
                distance,
                detour and detour * self.block_distance(key),
            )
        for link in self.instance.links:
            a, b = link.origin, link.destination
            there, back = (math.fsum(loads.get(hop, ())) for hop in ((a, b), (b, a)))
            self.limit("link_max_cars", f"link {a} > {b} carries {{}} cars", there, link.max_cars)
            self.limit("link_max_cars", f"link {b} > {a} carries {{}} cars", back, link.max_cars)
            self.limit(
                "max_cars_both_ways",
                f"link {a} - {b} carries {{}} cars",
                there + back,
                link.max_cars_both_ways,
            )
        return excess

    def check_blocks(self, blocks: dict[Key, list[Shipment]]) -> None:
        instance, given = self.instance, self.given
        candidates = {
            (block.origin, block.destination): block.max_cars for block in instance.candidate_blocks or ()
        }
        sizes = sorted(
            ((size.min_distance, size.min_cars) for size in instance.block_sizes or ()), reverse=True
        )
        next_yards: dict[Key, set[str]] = defaultdict(set)
        for key, shipments in blocks.items():
            cars, block, own = cars_of(shipments), f"block {key}", candidates.get(key.ends)
            if instance.candidate_blocks is not None and key.ends not in candidates:
                self.breach("candidate_blocks", f"{block} is not among the candidates")
            self.limit(
                "max_block_cars", block + " holds {} cars", cars, given.max_block_cars if own is None else own
            )
            by_size = (
                ("block_sizes", least) for far, least in sizes if far <= self.block_distance(key) + ROUNDING
            )
            rule, least = next(by_size, ("min_block_cars", given.min_block_cars))
            if exceeds(least, cars):
                self.breach(rule, f"{block} holds {cars:.12g} cars; the least is {least:.12g}")
            for shipment in shipments if given.same_next_block else ():
                next_yards[key._replace(destination=shipment.destination)].add(key.destination)
        for (at, bound_for, name), onward in next_yards.items():
            if len(onward) > 1:
                whose = f"{name} cars".lstrip()
                self.breach(
                    "same_next_block",
                    f"{whose} at {at} for {bound_for} take blocks to {', '.join(sorted(onward))}",
                )

    def check_yards(self, blocks: dict[Key, list[Shipment]]) -> None:
        built: dict[str, list[Key]] = defaultdict(list)
        for key in blocks:
            built[key.origin].append(key)
        for name, keys in built.items():
            yard, shipments = self.yards[name], [shipment for key in keys for shipment in blocks[key]]
            tracks = sum(self.classes[key.traffic_class].takes_track for key in keys)
            self.limit("max_blocks", f"yard {name} builds {{}} blocks", tracks, yard.max_blocks)
            self.limit(
                "max_cars", f"yard {name} builds {{}} cars into blocks", cars_of(shipments), yard.max_cars
            )
            if yard.max_reclassified_cars is not None:
                passing = cars_of(shipment for shipment in shipments if shipment.origin != name)
                self.limit(
                    "max_reclassified_cars",
                    f"yard {name} reclassifies {{}} cars",
                    passing,
                    yard.max_reclassified_cars,
                )

    def unserved_cost(self, served: set[str]) -> float:
        by_price: dict[float, list[float]] = defaultdict(list)
        for shipment in self.instance.shipments:
            if left := self.choices.left(shipment) if shipment.id in served else shipment.cars:
                by_price[unserved_car_cost(self.given, shipment) or 0.0].append(left)
        return math.fsum(price * math.fsum(cars) for price, cars in by_price.items())

    def interchange_cost(self, blocks: dict[Key, list[Shipment]]) -> float:
        if self.given.interchange_car_cost is None:
            return NOT_CHARGED
        crossing = (
            held
            for key, held in blocks.items()
            if len({self.yards[end].owner for end in key.ends} - {None}) == 2
        )
        return self.given.interchange_car_cost * cars_of(chain.from_iterable(crossing))

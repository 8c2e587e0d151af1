"""Scores any blocking plan and lists every rule that it breaks. It shares no code with the search."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain, pairwise
from math import fsum

from railga.blocking.evaluation import Evaluation
from railga.blocking.instance import Instance, limits_links, unserved_car_cost
from railga.blocking.plan import Key, Objective, Plan, cars_of, key_of
from railga.blocking.source import source_rules
from railga.verdict import NOT_CHARGED, Verdict, Violation, above, breach, exceeds, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE: frozenset[str] = frozenset(
    {"must_be_served", "min_block_cars", "block_sizes", "path_needed"}
)
#: A distance that is short of a size's `min_distance` by no more than this has lost that in rounding.
ROUNDING = 1e-7


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    return judge(Evaluation(instance, plan))


def judge(loads: Evaluation) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    listed, references = (
        listing("shipment", loads.instance.shipments, loads.plan.shipments),
        _references(loads),
    )
    violations = chain(
        listed,
        _unserved(loads),
        _routes(loads, references),
        _cars(loads),
        _paths(loads),
        _blocks(loads, references),
        _yards(loads),
    )
    return Verdict(_objective(loads), tuple(violations))


def _objective(loads: Evaluation) -> Objective:
    given, yards, paths = loads.instance.parameters, loads.yards, loads.choices.paths
    left: dict[float, list[float]] = defaultdict(list)
    for shipment in (s for s in loads.instance.shipments if s.id in loads.reasons):
        left[unserved_car_cost(given, shipment) or 0.0].append(loads.left(shipment))
    crossing = (key for key in loads.blocks if len({yards[end].owner for end in key.ends} - {None}) == 2)
    price = given.interchange_car_cost
    return Objective(
        car_distance=given.car_distance_cost * fsum([s.cars * loads.distance(s) for s in loads.served]),
        handling=fsum(
            [s.cars * yards[yard].handling_cost for s in loads.served for yard in paths[s.id][1:-1]]
        ),
        blocks=fsum(yards[key.origin].block_cost for key in loads.blocks),
        unserved=fsum(each * fsum(cars) for each, cars in left.items()),
        interchange=NOT_CHARGED
        if price is None
        else price * cars_of(s for key in crossing for s in loads.blocks[key]),
    )


def _references(loads: Evaluation) -> dict[Key, float]:
    """The distance by which each block's size and detour are judged, where any rule needs that."""
    instance, matrix = loads.instance, source_rules(loads.instance).matrix
    own = {(row.origin, row.destination): row.distance for row in instance.block_distances or ()}
    keys = loads.blocks if instance.block_sizes or instance.parameters.max_block_detour else ()
    return {key: own.get(key.ends, matrix.get(*key.ends, loads.distances.between(*key.ends))) for key in keys}


def _unserved(loads: Evaluation) -> Iterator[Violation]:
    for shipment in (s for s in loads.instance.shipments if s.id in loads.reasons and not loads.path(s)):
        path, who = loads.choices.paths.get(name := shipment.id, ()), f"shipment {shipment.id}"
        if unknown := [yard for yard in path if yard not in loads.yards]:
            yield breach(
                "unknown_yard", f"{who} passes {unknown[0]}, which is no yard", shipment=name, yard=unknown[0]
            )
        elif path:
            yield breach("no_track", f"{who} has a block between yards that no track joins", shipment=name)
        elif unserved_car_cost(loads.instance.parameters, shipment) is None:
            yield breach("must_be_served", f"{who} is unserved", 0, shipment.cars, shipment=name)


def _cars(loads: Evaluation) -> Iterator[Violation]:
    given = loads.instance.parameters
    stated = {each.id: each.cars for each in loads.plan.shipments if each.via and each.cars is not None}
    for shipment in (s for s in (loads.instance.shipments if stated else ()) if s.id in stated):
        cars, is_part = stated[shipment.id], shipment.id in loads.choices.cars
        if not cars >= 0 or exceeds(cars, shipment.cars):
            rule, why = "served_cars", ""
        elif is_part and not given.partial_service:
            rule, why = "partial_service", ", without partial_service"
        elif is_part and unserved_car_cost(given, shipment) is None:
            rule, why = "partial_service", ", and has no unserved_car_cost"
        else:
            continue
        message = f"shipment {shipment.id} has {cars:.12g} of its {shipment.cars:.12g} cars served{why}"
        yield breach(rule, message, cars, shipment.cars, shipment=shipment.id)


def _paths(loads: Evaluation) -> Iterator[Violation]:
    detour, paths = loads.instance.parameters.max_detour, loads.choices.paths
    limits = {name: kind.max_reclassifications for name, kind in loads.classes.items()}
    for shipment in loads.served:
        path, ends = paths[name := shipment.id], (shipment.origin, shipment.destination)
        if (path[0], path[-1]) != ends:
            message = f"shipment {name} goes from {path[0]} to {path[-1]}, not {ends[0]} to {ends[1]}"
            yield breach("via_ends", message, shipment=name)
        if len(set(path)) < len(path):
            yield breach("yard_twice", f"shipment {name} visits a yard twice", shipment=name)
        if (most := limits[shipment.traffic_class or ""]) is not None and len(path) - 2 > most:
            said = f"shipment {name} is reclassified {{}} times"
            yield from above("max_reclassifications", said, len(path) - 2, most, shipment=name)
        if detour is not None and (len(path) > 2 or loads.detour(shipment)):
            distance, longest = loads.distance(shipment), detour * loads.distances.between(*ends)
            if distance > longest:
                said = f"shipment {name} travels {{}}"
                yield from above("max_detour", said, distance, longest, shipment=name)


def _routes(loads: Evaluation, references: Mapping[Key, float]) -> Iterator[Violation]:
    instance, routes, needs_paths = loads.instance, loads.choices.routes, limits_links(loads.instance)
    if not (routes or needs_paths or instance.block_distances):
        return
    for block in (block for block in loads.plan.blocks if block.path):
        if tuple(block.path or ()) != routes[key := key_of(block, bool(instance.classes))]:
            yield breach("block_path", f"block {key} is listed with two paths", block=str(key))
    for key in loads.blocks:
        if key in routes and key not in loads.routes:
            yield breach("block_path", f"the path of block {key} {_flaw(loads, key)}", block=str(key))
        elif key not in routes and needs_paths:
            message = f"block {key} has no path, which the links' limits on cars need"
            yield breach("path_needed", message, block=str(key))
        if detour := instance.parameters.max_block_detour:
            distance, longest = loads.length(key), detour * references[key]
            yield from above(
                "max_block_detour", f"block {key} travels {{}}", distance, longest, block=str(key)
            )
    for link in instance.links if needs_paths else ():
        a, b, (there, back) = link.origin, link.destination, loads.cars_on(link)
        yield from above(
            "link_max_cars", f"link {a} > {b} carries {{}} cars", there, link.max_cars, link=(a, b)
        )
        yield from above(
            "link_max_cars", f"link {b} > {a} carries {{}} cars", back, link.max_cars, link=(b, a)
        )
        said = f"link {a} - {b} carries {{}} cars"
        yield from above("max_cars_both_ways", said, there + back, link.max_cars_both_ways, link=(a, b))


def _flaw(loads: Evaluation, key: Key) -> str:
    route = loads.choices.routes[key]
    if unknown := [yard for yard in route if yard not in loads.yards]:
        return f"passes {unknown[0]}, which is no yard; write A > B > C"
    if (route[0], route[-1]) != key.ends:
        return f"runs from {route[0]} to {route[-1]}"
    a, b = next(hop for hop in pairwise(route) if hop not in loads.links)
    return f"goes from {a} to {b}, which no link joins"


def _blocks(loads: Evaluation, references: Mapping[Key, float]) -> Iterator[Violation]:
    instance, given = loads.instance, loads.instance.parameters
    candidates = {
        (block.origin, block.destination): block.max_cars for block in instance.candidate_blocks or ()
    }
    sizes = sorted(((size.min_distance, size.min_cars) for size in instance.block_sizes or ()), reverse=True)
    next_yards: dict[Key, set[str]] = defaultdict(set)
    for key, cars in loads.cars.items():
        own = candidates.get(key.ends) if candidates else None
        if instance.candidate_blocks is not None and key.ends not in candidates:
            message = f"block {key} is not among the candidates"
            yield breach("candidate_blocks", message, block=str(key), yard=key.origin)
        if exceeds(cars, most := given.max_block_cars if own is None else own):
            said = f"block {key} holds {{}} cars"
            yield from above("max_block_cars", said, cars, most, block=str(key), yard=key.origin)
        rule, least = "min_block_cars", given.min_block_cars
        if sizes:
            by_size = (("block_sizes", least) for far, least in sizes if far <= references[key] + ROUNDING)
            rule, least = next(by_size, (rule, least))
        if exceeds(least, cars):
            message = f"block {key} holds {cars:.12g} cars; the least is {least:.12g}"
            yield breach(rule, message, cars, least, block=str(key), yard=key.origin)
        for shipment in loads.blocks[key] if given.same_next_block else ():
            next_yards[Key(key.origin, shipment.destination, key.traffic_class)].add(key.destination)
    for (at, bound_for, kind), onward in (entry for entry in next_yards.items() if len(entry[1]) > 1):
        message = f"{kind} cars at {at} for {bound_for} take blocks to {', '.join(sorted(onward))}".lstrip()
        blocks = [str(Key(at, to, kind)) for to in sorted(onward)]
        yield breach("same_next_block", message, len(onward), 1, yard=at, block=blocks)


def _yards(loads: Evaluation) -> Iterator[Violation]:
    for name in list(loads.out_of):
        for rule, said, measure in (
            ("max_blocks", "builds {} blocks", loads.tracks_at),
            ("max_cars", "builds {} cars into blocks", loads.cars_at),
            ("max_reclassified_cars", "reclassifies {} cars", loads.reclassified_at),
        ):
            if (most := getattr(loads.yards[name], rule)) is not None:
                yield from above(rule, f"yard {name} {said}", measure(name), most, yard=name)

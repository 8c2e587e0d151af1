"""A blocking plan as the report and the plots show it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from railga.blocking.instance import Instance, Yard
from railga.blocking.plan import Pair, Plan
from railga.blocking.sheets import Loads
from railga.engine.picture import Item, Picture, Place, Profile, Track

#: A yard is drawn as full from this share of its `max_cars`.
FULL = 0.98


def depict(instance: Instance, plan: Plan) -> Picture:
    loads = Loads(instance, plan)
    ways = loads.distances.ways(loads.blocks)
    cars: dict[frozenset[str], float] = defaultdict(float)
    for pair, way in ways.items():
        for hop in pairwise(way):
            cars[frozenset(hop)] += loads.cars_in(pair)
    busiest = max(cars.values(), default=0) or 1
    tracks = [
        Track(
            (k.origin, k.destination),
            k.distance,
            load,
            load / busiest,
            False,
            f"{load:,.0f} cars, distance {k.distance:,g}",
        )
        for k in instance.links
        for load in [cars[frozenset((k.origin, k.destination))]]
    ]
    places = [
        Place(y.id, y.name, y.lon, y.lat, loads.cars_at(y.id), _text(loads, y), _is_full(loads, y))
        for y in instance.yards
    ]
    served = len(instance.shipments) - len(loads.unserved)
    return Picture(
        figures=[
            ("Blocks", f"{len(loads.blocks):,}"),
            ("Classifications", f"{loads.classifications:,.0f}"),
            ("Shipments served", f"{served:,} of {len(instance.shipments):,}"),
        ],
        places=places,
        tracks=tracks,
        items=[
            *(_yard(loads, yard, ways) for yard in instance.yards),
            *_blocks(loads, ways),
            *_shipments(loads, ways),
        ],
        legend=("Width: cars carried", "Shade: against the busiest link", "Yard at its limit of cars"),
        picks={
            "shipment_trips": ("shipment", "shipment"),
            "block_list": ("yard", "origin"),
            "yard_load": ("yard", "yard"),
        },
    )


def _is_full(loads: Loads, yard: Yard) -> bool:
    return bool(yard.max_cars) and loads.cars_at(yard.id) >= FULL * (yard.max_cars or 0)


def _text(loads: Loads, yard: Yard) -> str:
    def against(amount: float, limit: float | None) -> str:
        return f"{amount:,g}" + ("" if limit is None else f" of {limit:,g}")

    blocks = against(len(loads.out_of[yard.id]), yard.max_blocks)
    return f"{blocks} blocks, {against(loads.cars_at(yard.id), yard.max_cars)} cars"


def _yard(loads: Loads, yard: Yard, ways: dict[Pair, list[str]]) -> Item:
    blocks = sorted(loads.out_of[yard.id], key=loads.cars_in, reverse=True)
    return Item(
        "yard",
        yard.id,
        lines=[ways[pair] for pair in blocks],
        marks=[yard.id, *(to for _, to in blocks)],
        facts=[*filter(None, [yard.name]), _text(loads, yard)],
        related=[("yard", to) for _, to in blocks],
        labels=["all", *(to for _, to in blocks)],
        profiles=[
            Profile(
                "Cars",
                [loads.cars_at(yard.id), *map(loads.cars_in, blocks)],
                [yard.max_cars, *[None] * len(blocks)],
            )
        ],
    )


def _blocks(loads: Loads, ways: dict[Pair, list[str]]) -> Iterator[Item]:
    for pair, shipments in loads.blocks.items():
        cars = loads.cars_in(pair)
        facts = [f"{cars:,g} cars from {pair[0]} to {pair[1]}", f"Shipments: {len(shipments):,}"]
        related = [("shipment", shipment.id) for shipment in shipments]
        yield Item("block", " > ".join(pair), [ways[pair]], pair, facts, related, load=cars)


def _shipments(loads: Loads, ways: dict[Pair, list[str]]) -> Iterator[Item]:
    for shipment in loads.instance.shipments:
        path = loads.paths.get(shipment.id, ())
        trip = [f"Block {a} > {b}, of {loads.cars_in((a, b)):,g} cars" for a, b in pairwise(path)]
        yield Item(
            "shipment",
            shipment.id,
            lines=[ways[pair] for pair in pairwise(path)],
            marks=path or [shipment.origin, shipment.destination],
            facts=[
                f"{shipment.cars:,g} cars from {shipment.origin} to {shipment.destination}",
                *(trip or [f"Unserved: {loads.reasons.get(shipment.id, 'no reason given')}"]),
            ],
            related=[("yard", yard) for yard in path[:-1]],
        )

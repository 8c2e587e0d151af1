"""A blocking plan as the report and the plots show it."""

from collections.abc import Iterator, Mapping

from railga.blocking.evaluation import Evaluation
from railga.blocking.instance import Link, Yard, limits_links
from railga.blocking.operation import yard_loads
from railga.blocking.plan import Key, keys_on
from railga.engine.picture import Item, Picture, Place, Profile, Track
from railga.review.cautions import is_at_limit
from railga.review.operation import names_by_id

#: A link is drawn as full from this share of a limit on its cars.
FULL = 0.98


def depict(loads: Evaluation, *, with_blocks: bool = True) -> Picture:
    instance, has_limits = loads.instance, limits_links(loads.instance)
    names = names_by_id(instance)
    busiest = max((sum(loads.cars_on(link)) for link in instance.links), default=0) or 1
    places = [
        Place.of(y, round(loads.cars_at(y.id), 6), _text(loads, y), _is_full(loads, y))
        for y in instance.yards
    ]
    return Picture(
        figures=loads.figures(),
        places=places,
        tracks=[_track(loads, link, busiest) for link in instance.links],
        items=[
            *(_yard(loads, yard) for yard in instance.yards),
            *(_blocks(loads, names) if with_blocks else ()),
            *_shipments(loads, names),
        ],
        legend=(
            "Width: cars carried",
            "Shade: against the limit" if has_limits else "Shade: against the busiest link",
            "Link or yard at its limit" if has_limits else "Yard at its limit",
        ),
        picks={
            "shipment_trips": ("shipment", "shipment"),
            "block_list": ("yard", "origin"),
            "yard_load": ("yard", "yard"),
        },
    )


def _against(amount: float, limit: float | None) -> str:
    return f"{amount:,g}" + ("" if limit is None else f" of {limit:,g}")


def _track(loads: Evaluation, link: Link, busiest: float) -> Track:
    (forward, back), fill = loads.cars_on(link), loads.fill(link)
    cars, text = round(forward + back, 6), f"{forward + back:,.0f} cars"
    if link.max_cars is not None:
        text = f"{_against(forward, link.max_cars)} cars to {link.destination}, {back:,g} back"
    if link.max_cars_both_ways is not None:
        text += f", of {link.max_cars_both_ways:,g} both ways"
    use = cars / busiest if fill is None else min(fill, 1.0)
    return Track(
        (link.origin, link.destination),
        link.distance,
        cars,
        use,
        (fill or 0) >= FULL,
        f"{text}, distance {link.distance:,g}",
    )


def _is_full(loads: Evaluation, yard: Yard) -> bool:
    return any(
        is_at_limit(load, loads.instance.parameters.caution_yard_share) for load in yard_loads(loads, yard)
    )


def _text(loads: Evaluation, yard: Yard) -> str:
    tracks = loads.tracks_at(yard.id)
    parts = [f"{_against(tracks, yard.max_blocks)} blocks"]
    if others := len(loads.out_of[yard.id]) - tracks:
        parts.append(f"{others} that take no track")
    parts.append(f"{_against(loads.cars_at(yard.id), yard.max_cars)} cars")
    if yard.max_reclassified_cars is not None:
        parts.append(f"{_against(loads.reclassified_at(yard.id), yard.max_reclassified_cars)} reclassified")
    return ", ".join(parts)


def _label(key: Key) -> str:
    return f"{key.destination} {key.traffic_class}".rstrip()


def _yard(loads: Evaluation, yard: Yard) -> Item:
    blocks = sorted(loads.out_of[yard.id], key=loads.cars.__getitem__, reverse=True)
    targets = dict.fromkeys(key.destination for key in blocks)
    cars = [round(each, 6) for each in (loads.cars_at(yard.id), *(loads.cars[key] for key in blocks))]
    return Item(
        "yard",
        yard.id,
        lines=[loads.ways[key] for key in blocks],
        marks=[yard.id, *targets],
        facts=[*filter(None, [yard.name, yard.owner and f"Owner: {yard.owner}"]), _text(loads, yard)],
        related=[("yard", to) for to in targets],
        labels=["all", *map(_label, blocks)],
        profiles=[Profile("Cars", cars, [yard.max_cars, *[None] * len(blocks)])],
    )


def _blocks(loads: Evaluation, names: Mapping[str, str]) -> Iterator[Item]:
    for key, shipments in loads.blocks.items():
        cars = round(loads.cars[key], 6)
        facts = [
            f"{cars:,g} cars from {names[key.origin]} to {names[key.destination]}",
            f"Shipments: {len(shipments):,}",
        ]
        if key in loads.routes:
            facts.append(
                f"Distance {loads.length(key):,g}; the shortest is {loads.distances.between(*key.ends):,g}"
            )
        related = [("shipment", shipment.id) for shipment in shipments]
        yield Item("block", str(key), [loads.ways[key]], key.ends, facts, related, load=cars)


def _shipments(loads: Evaluation, names: Mapping[str, str]) -> Iterator[Item]:
    for shipment in loads.instance.shipments:
        path = loads.path(shipment)
        keys = list(keys_on(shipment, path))
        kind = f" of {shipment.traffic_class}" * bool(shipment.traffic_class)
        facts = [
            f"{shipment.cars:,g} cars{kind} from {names[shipment.origin]} to {names[shipment.destination]}"
        ]
        facts += (f"Block {key}, of {loads.cars[key]:,g} cars" for key in keys)
        if shipment.id in loads.reasons:
            facts.append(f"Unserved: {loads.reasons[shipment.id]}")
        yield Item(
            "shipment",
            shipment.id,
            lines=[loads.ways[key] for key in keys],
            marks=path or [shipment.origin, shipment.destination],
            facts=facts,
            related=[("yard", yard) for yard in path[:-1]],
        )

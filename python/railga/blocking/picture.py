"""A blocking plan as the report and the plots show it."""

from collections.abc import Iterator

from railga.blocking.instance import Instance, Link, Yard, limits_links
from railga.blocking.plan import Key, Plan, keys_on
from railga.blocking.sheets import Loads
from railga.engine.picture import Item, Picture, Place, Profile, Track

#: A yard or a link is drawn as full from this share of a limit on its cars.
FULL = 0.98


def depict(instance: Instance, plan: Plan, *, with_blocks: bool = True) -> Picture:
    loads, has_limits = Loads(instance, plan), limits_links(instance)
    busiest = max((sum(loads.cars_on(link)) for link in instance.links), default=0) or 1
    places = [
        Place(y.id, y.name, y.lon, y.lat, loads.cars_at(y.id), _text(loads, y), _is_full(loads, y))
        for y in instance.yards
    ]
    return Picture(
        figures=[
            ("Blocks", f"{len(loads.blocks):,}"),
            ("Classifications", f"{loads.classifications:,.0f}"),
            ("Shipments served", loads.service),
        ],
        places=places,
        tracks=[_track(loads, link, busiest) for link in instance.links],
        items=[
            *(_yard(loads, yard) for yard in instance.yards),
            *(_blocks(loads) if with_blocks else ()),
            *_shipments(loads),
        ],
        legend=(
            "Width: cars carried",
            "Shade: against the limit" if has_limits else "Shade: against the busiest link",
            "Link or yard at its limit of cars" if has_limits else "Yard at its limit of cars",
        ),
        picks={
            "shipment_trips": ("shipment", "shipment"),
            "block_list": ("yard", "origin"),
            "yard_load": ("yard", "yard"),
        },
    )


def _against(amount: float, limit: float | None) -> str:
    return f"{amount:,g}" + ("" if limit is None else f" of {limit:,g}")


def _track(loads: Loads, link: Link, busiest: float) -> Track:
    (forward, back), fill = loads.cars_on(link), loads.fill(link)
    cars, text = forward + back, f"{forward + back:,.0f} cars"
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


def _is_full(loads: Loads, yard: Yard) -> bool:
    limits = ((loads.cars_at, yard.max_cars), (loads.reclassified_at, yard.max_reclassified_cars))
    return any(most and cars(yard.id) >= FULL * most for cars, most in limits)


def _text(loads: Loads, yard: Yard) -> str:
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


def _yard(loads: Loads, yard: Yard) -> Item:
    blocks = sorted(loads.out_of[yard.id], key=loads.cars_in, reverse=True)
    targets = dict.fromkeys(key.destination for key in blocks)
    cars = [loads.cars_at(yard.id), *map(loads.cars_in, blocks)]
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


def _blocks(loads: Loads) -> Iterator[Item]:
    for key, shipments in loads.blocks.items():
        cars = loads.cars_in(key)
        facts = [f"{cars:,g} cars from {key.origin} to {key.destination}", f"Shipments: {len(shipments):,}"]
        if key in loads.routes:
            facts.append(
                f"Distance {loads.length(key):,g}; the shortest is {loads.distances.between(*key.ends):,g}"
            )
        related = [("shipment", shipment.id) for shipment in shipments]
        yield Item("block", str(key), [loads.ways[key]], key.ends, facts, related, load=cars)


def _shipments(loads: Loads) -> Iterator[Item]:
    for shipment in loads.instance.shipments:
        path = loads.choices.paths.get(shipment.id, ())
        keys, kind = (
            list(keys_on(shipment, path)),
            f" of {shipment.traffic_class}" * bool(shipment.traffic_class),
        )
        facts = [f"{shipment.cars:,g} cars{kind} from {shipment.origin} to {shipment.destination}"]
        facts += (f"Block {key}, of {loads.cars_in(key):,g} cars" for key in keys)
        if not loads.choices.is_whole(shipment):
            facts.append(f"Unserved: {loads.reasons.get(shipment.id, 'no reason given')}")
        yield Item(
            "shipment",
            shipment.id,
            lines=[loads.ways[key] for key in keys],
            marks=path or [shipment.origin, shipment.destination],
            facts=facts,
            related=[("yard", yard) for yard in path[:-1]],
        )

"""A formation plan as the report and the plots show it."""

from collections import defaultdict
from itertools import pairwise

from railga.engine.picture import Item, Picture, Place, Profile, Track
from railga.formation.evaluation import Evaluation
from railga.formation.instance import Link, Shipment, Train


def depict(loads: Evaluation) -> Picture:
    instance = loads.instance
    formed: dict[str, list[Train]] = defaultdict(list)
    for train in sorted(loads.on_train, key=lambda train: -loads.on_train[train]):
        formed[train.path[0]].append(train)
    cars = {yard.id: sum(loads.on_train[train] for train in formed[yard.id]) for yard in instance.yards}
    texts = {yard: f"forms {len(formed[yard])} trains with {cars[yard]:,g} cars" for yard in cars}
    yards = (
        Item(
            "yard",
            yard.id,
            lines=[train.path for train in trains],
            marks=[yard.id],
            facts=[*filter(None, [yard.name]), texts[yard.id].capitalize()],
            related=[("train", train.id) for train in trains],
            labels=[train.id for train in trains],
            profiles=[Profile("Cars", [loads.on_train[t] for t in trains], [t.capacity for t in trains])],
        )
        for yard in instance.yards
        for trains in [formed[yard.id]]
    )
    busiest = max(loads.on_link.values(), default=0)
    return Picture(
        figures=loads.figures(),
        places=[Place.of(y, cars[y.id], texts[y.id]) for y in instance.yards],
        tracks=[_track(loads, link, busiest) for link in instance.links],
        items=[
            *(_train(loads, train) for train in loads.on_train),
            *(_shipment(loads, shipment) for shipment in instance.shipments),
            *yards,
        ],
        legend=(
            "Width: cars carried",
            "Shade: the busier direction against its limit",
            "Link at or above its limit",
        ),
        picks={
            "shipment_trips": ("shipment", "shipment"),
            "train_loads": ("train", "train"),
            "link_loads": ("yard", "from"),
        },
    )


def _limit(link: Link) -> float | None:
    return link.capacity if link.max_cars is None else link.max_cars


def _track(loads: Evaluation, link: Link, busiest: float) -> Track:
    ends, limit = (link.origin, link.destination), _limit(link)
    there, back = loads.on_link[ends], loads.on_link[link.destination, link.origin]
    use = max(there, back) / (limit or busiest or 1)
    text = f"{there:,.0f} cars there and {back:,.0f} back" + (
        "" if limit is None else f", of {limit:,g} each way"
    )
    return Track(ends, link.time, there + back, use, limit is not None and use >= 1 - 1e-9, text)


def _train(loads: Evaluation, train: Train) -> Item:
    hops, cars = list(pairwise(train.path)), loads.on_train[train]
    least = f", and should have {train.min_cars:,g} or more" if train.min_cars else ""
    return Item(
        "train",
        train.id,
        lines=[train.path],
        marks=[train.path[0], train.path[-1]],
        facts=[
            f"Carries {cars:,g} cars{least}",
            f"Yard time: {loads.yard_time(train):,.2f} a car",
        ],
        related=[("shipment", shipment.id) for shipment in loads.riders[train]],
        labels=train.path,
        load=cars,
        profiles=[
            Profile("Cars on the train", [cars] * len(hops), [train.capacity] * len(hops)),
            Profile(
                "Cars on the link",
                [loads.on_link[h] for h in hops],
                [_limit(loads.instance.directions[h]) for h in hops],
            ),
        ],
    )


def _shipment(loads: Evaluation, shipment: Shipment) -> Item:
    trains = loads.rides[shipment.id]
    time = f"Time in all: {loads.trip_time(shipment.id):,.2f} a car" if trains else "Rides no train"
    return Item(
        "shipment",
        shipment.id,
        lines=[train.path for train in trains],
        marks=[shipment.origin, *(train.path[-1] for train in trains), shipment.destination],
        facts=[f"{shipment.cars:,g} cars from {shipment.origin} to {shipment.destination}", time],
        related=[("train", train.id) for train in trains],
    )

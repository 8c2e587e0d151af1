"""A blocking plan as tables that people read, as a few lines, and against another plan."""

from collections.abc import Iterator
from itertools import pairwise

from railga.blocking.evaluation import Evaluation
from railga.blocking.instance import Instance, limits_links
from railga.blocking.plan import Choices, Key, Plan
from railga.comparison import Change, added_and_dropped, rerouted
from railga.railway.figures import rounded_share, sentences, unserved_lines
from railga.railway.rows import link_record
from railga.tables.cells.values import cell_text
from railga.tables.forms.sheets import Record, Sheet

TRIP_FIGURES = "cars reclassifications distance"
BLOCK_FIGURES = "distance detour"


def tabulate(loads: Evaluation) -> dict[str, Sheet]:
    """A column for a rule that the instance lacks is left out."""
    instance, has_limits = loads.instance, limits_links(loads.instance)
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


def _trips(loads: Evaluation) -> Iterator[Record]:
    for shipment in loads.instance.shipments:
        path = loads.choices.paths.get(shipment.id, ())
        yield {
            **vars(shipment),
            "shipment": shipment.id,
            "class": shipment.traffic_class,
            "via": cell_text(path) or None,
            "served_cars": loads.choices.cars.get(shipment.id),
            "reclassifications": len(path) - 2 if path else None,
            "distance": round(loads.distance(shipment), 6) if loads.path(shipment) else None,
            "reason": loads.reasons.get(shipment.id),
        }


def _blocks(loads: Evaluation) -> Iterator[Record]:
    for key, shipments in loads.blocks.items():
        shortest = loads.distances.between(*key.ends)
        yield {
            "origin": key.origin,
            "destination": key.destination,
            "class": key.traffic_class,
            "path": cell_text(loads.choices.routes.get(key)) or None,
            "cars": round(loads.cars[key], 6),
            "shipments": len(shipments),
            "distance": round(loads.length(key), 6),
            "detour": round(loads.length(key) / shortest, 3) if shortest else None,
        }


def _yards(loads: Evaluation) -> Iterator[Record]:
    for yard in loads.instance.yards:
        yield {
            **vars(yard),
            "yard": yard.id,
            "blocks": len(loads.out_of[yard.id]),
            "tracks": loads.tracks_at(yard.id),
            "cars": round(loads.cars_at(yard.id), 6),
            "reclassified": round(loads.reclassified_at(yard.id), 6),
        }


def _links(loads: Evaluation) -> Iterator[Record]:
    for link in loads.instance.links:
        (forward, back), fill = loads.cars_on(link), loads.fill(link)
        cars = {"forward": round(forward, 6), "back": round(back, 6)}
        yield {**link_record(link), **cars, "fill": fill and rounded_share(fill, 3)}


def summarise(loads: Evaluation) -> list[str]:
    return [sentences(loads.figures(",.10g")), *unserved_lines("shipment", loads.reasons)]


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

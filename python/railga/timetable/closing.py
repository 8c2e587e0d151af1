"""A timetable without some links: the trains that used them go round, and keep their working stops."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from railga.errors import NoPlanError
from railga.network.distances import Distances
from railga.network.routes import closed_links
from railga.tables import Row
from railga.timetable.instance import Instance, Train, filled


def close(instance: Instance, closed: tuple[str, ...]) -> dict[str, Sequence[Row]]:
    """The tables that change. Raises `NoPlanError` if a train has no way round."""
    shut, known = closed_links(instance.links, closed), filled(instance)
    quickest = Distances(
        ((*hop, minutes) for hop, minutes in known.minutes.items() if frozenset(hop) not in shut),
        one_way=True,
    )
    worked: dict[str, set[int]] = defaultdict(set)
    for leg in instance.legs or ():
        worked[leg.train] |= {leg.board, leg.alight}
    trains, places, reasons = [], {}, list[str]()
    for train in instance.trains:
        if shut.isdisjoint(map(frozenset, pairwise(train.path))):
            trains.append(train)
            continue
        dwell = known.dwell[train.id]
        # A stop without work, as for a crew, is kept unless its own yard is closed.
        standing = (
            stop
            for stop, yard in enumerate(train.path)
            if (dwell[stop] or stop in (train.crew_changes or ())) and closed != (yard,)
        )
        try:
            detoured, places[train.id] = _round(
                instance, train, {*worked[train.id], *standing}, shut, quickest
            )
            trains.append(detoured)
        except NoPlanError as error:
            reasons += error.reasons
    if reasons:
        raise NoPlanError(True, reasons)
    legs = [
        replace(leg, board=new[leg.board], alight=new[leg.alight]) if (new := places.get(leg.train)) else leg
        for leg in instance.legs or ()
    ]
    links = [link for link in instance.links if frozenset((link.origin, link.destination)) not in shut]
    closures = [
        each for each in instance.closures or () if frozenset((each.origin, each.destination)) not in shut
    ]
    optional: dict[str, Sequence[Row]] = {"legs": legs, "closures": closures}
    return {
        "links": links,
        "trains": trains,
        **{name: rows for name, rows in optional.items() if name in instance.tables()},
    }


def _round(
    instance: Instance, train: Train, kept: Collection[int], shut: set[frozenset[str]], quickest: Distances
) -> tuple[Train, dict[int, int]]:
    """The train on the quickest way between those `kept` stops that a closure parts, and their new numbers."""
    known = filled(instance)
    path, running, dwell, places = [train.path[0]], list[int](), list[int](), {0: 0}
    for start, end in pairwise(sorted({0, *kept, len(train.path) - 1})):
        way, minutes = list(train.path[start : end + 1]), list(known.running[train.id][start:end])
        if not shut.isdisjoint(map(frozenset, pairwise(way))):
            ends = way[0], way[-1]
            if len(way := quickest.ways([ends])[ends]) < 2:
                raise NoPlanError(True, [f"train {train.id} has no other way from {ends[0]} to {ends[1]}"])
            own = dict(zip(pairwise(train.path), known.running[train.id], strict=True))
            minutes = [own[hop] if hop in own else known.minutes[hop] for hop in pairwise(way)]
        path += way[1:]
        running += minutes
        dwell += [*[0] * (len(way) - 2), known.dwell[train.id][end]]
        places[end] = len(path) - 1
    changes = tuple(places[stop] for stop in train.crew_changes or () if stop in places) or None
    return replace(
        train,
        path=tuple(path),
        link_minutes=tuple(running),
        dwell=tuple(dwell[:-1]) or None,
        crew_changes=changes,
    ), places

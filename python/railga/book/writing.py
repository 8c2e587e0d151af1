"""A plan as a book. Read back, it is the same plan, as far as each block is one piece."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise

from railga import service_plan
from railga.blocking.plan import Key
from railga.book.reading import Instance, wishes
from railga.book.routing import Router
from railga.book.schedule import Listed, runs_through
from railga.editing.context import context_of
from railga.editing.draft import Draft
from railga.editing.rides import legs_by
from railga.errors import Fault, InputError, warn
from railga.railway.figures import named
from railga.tables import BasePlan
from railga.tables.cells.clock import DAY, clock_text, time_text
from railga.tables.cells.values import cell_text
from railga.tables.cells.weekdays import DAILY, day_text, days_text
from railga.tables.forms.sheets import Record, Sheet

#: Each sheet's columns, and those that are there only where they are needed.
COLUMNS = {
    "schedule": ("train yard", "arrives leaves days segment"),
    "block_book": ("origin destination trains swap_at carries", "class share board alight"),
    "routes": ("shipment via", ""),
    "turns": ("from to locomotives", "from_day to_day"),
    "meets": ("train from to siding minutes", "passage"),
}


def book_sheets(instance: Instance, plan: BasePlan) -> dict[str, Sheet]:
    """Raises `InputError` for a plan whose trains or legs leave the track."""
    draft = Draft(context_of(instance), plan)
    trains, carries = {name: _listed(draft, name) for name in draft.trains}, _carries(draft)
    if parts := [
        name
        for name in draft.context.shipments
        if 0 < draft.served(name) < draft.context.shipments[name].cars
    ]:
        warn(
            f"a book holds no cars, so it serves all of {named('shipment', parts)}, which the plan serves in part"
        )
    tables = {
        "schedule": _schedule(draft, trains),
        "block_book": _blocks(draft, {name: listed for name, (listed, _) in trains.items()}, carries),
        "routes": _routes(draft, carries),
    }
    if draft.context.service:
        tables |= {"turns": _turns(draft), "meets": _meets(draft)}
    sheets = {}
    for name, rows in tables.items():
        records, (always, optional) = list(rows), COLUMNS[name]
        needed = [
            header for header in optional.split() if any(record.get(header) is not None for record in records)
        ]
        sheets[name] = Sheet.of([*always.split(), *needed], records)
    return sheets


def _unfit(what: str) -> InputError:
    remedy = "mend what `railga check` lists, or write the plan without the layout"
    return InputError(Fault(message=f"{what}, so the plan cannot be written as a book", remedy=remedy))


def _listed(draft: Draft, name: str) -> tuple[Listed, Mapping[int, str]]:
    """With as few rows as steer it its own way, and by stop the segments that must be named."""
    train, stops = draft.trains[name], draft.stops[name]
    holds = getattr(train, "holds", None) or ()
    begins = dict(
        zip(
            accumulate((len(run.path) - 1 for run in train.runs), initial=0),
            (run.segment for run in train.runs),
            strict=False,
        )
    )
    every = set(range(len(stops)))
    needed = {
        0,
        len(stops) - 1,
        *draft.load(name).works,
        *(stop for stop, hold in enumerate(holds, 1) if hold),
    }
    needed = every if getattr(train, "link_minutes", None) else needed
    is_known = len(stops) > 1 and all(yard in draft.context.yards for yard in stops)
    for rows, segments in (
        (needed, {}),
        (needed | begins.keys(), {}),
        (needed | begins.keys(), begins),
        (every, begins),
    ) * is_known:
        own = sorted(rows)
        if any(stops[a] == stops[b] for a, b in pairwise(own)):
            continue
        found = runs_through(draft.context.ways, [stops[stop] for stop in own], list(map(segments.get, own)))
        if isinstance(found, Listed) and (found.train.runs, found.stops) == (train.runs, own):
            return Listed(train, own), segments
    raise _unfit(f"train {name} does not keep to the crew segments")


def _schedule(draft: Draft, trains: Mapping[str, tuple[Listed, Mapping[int, str]]]) -> Iterator[Record]:
    for name, (listed, segments) in trains.items():
        times, last, before = draft.times(name), listed.stops[-1], 0
        for stop in listed.stops:
            record: Record = {"train": name, "yard": draft.stops[name][stop], "segment": segments.get(stop)}
            for column, its in zip(("arrives", "leaves"), times or (), strict=False):
                if stop != (0 if column == "arrives" else last):
                    record[column] = (
                        time_text(its[stop] % DAY) if 0 <= its[stop] - before < DAY else clock_text(its[stop])
                    )
                    before = its[stop]
            if not stop and isinstance(listed.train, service_plan.Train):
                record["days"] = days_text(listed.train.days or DAILY)
            yield record


def _carries(draft: Draft) -> dict[Key, str]:
    """At each yard, the block that most shipments for a destination take."""
    counts = defaultdict[Key, Counter[str]](Counter)
    for name, shipment in draft.context.shipments.items():
        for key in draft.keys_of(name):
            counts[key._replace(destination=shipment.destination)][key.destination] += 1
    return {which: its.most_common(1)[0][0] for which, its in counts.items()}


def _blocks(draft: Draft, trains: Mapping[str, Listed], carries: Mapping[Key, str]) -> Iterator[Record]:
    ends = defaultdict(list)
    for which, onward in carries.items():
        ends[which._replace(destination=onward)].append(which.destination)
    for key in sorted({*draft.cuts, *draft.held}):
        pieces = draft.cuts.get(key, ())
        cars = sum(draft.pieces[name].cars for name in pieces)
        for place, name in enumerate(pieces or [""]):
            if not draft.is_sound(legs := draft.legs.get(name, ())):
                raise _unfit(f"piece {name} has a leg that is on no train")
            swaps, its = (
                tuple(draft.stops[leg.train][leg.board] for leg in legs[1:]),
                [trains[leg.train] for leg in legs],
            )
            record: Record = {
                "origin": key.origin,
                "destination": key.destination,
                "class": key.traffic_class or None,
                "trains": cell_text(tuple(leg.train for leg in legs)) or None,
                "swap_at": cell_text(swaps) or None,
                "carries": None if place else cell_text(tuple(sorted(ends[key]))) or None,
                "share": draft.pieces[name].cars / cars if pieces[1:] and cars else None,
            }
            if legs and legs_by(wishes(its, swaps), *key.ends) != legs:
                for end in ("board", "alight"):
                    record[end] = cell_text(
                        tuple(trains[leg.train].stops.index(getattr(leg, end)) + 1 for leg in legs)
                    )
            yield record


def _routes(draft: Draft, carries: Mapping[Key, str]) -> Iterator[Record]:
    """The shipments that would go otherwise by `carries`."""
    router = Router(draft, {*draft.cuts, *draft.held}, carries)
    for name in draft.context.shipments:
        if router.way(name)[0] != draft.via(name):
            yield {"shipment": name, "via": cell_text(draft.via(name)) or None}


def _turns(draft: Draft) -> Iterator[Record]:
    for turn in draft.base.turns:
        days = {
            name: day_text(day) for name in ("from_day", "to_day") if (day := getattr(turn, name)) in DAILY
        }
        yield {"from": turn.origin, "to": turn.destination, "locomotives": turn.locomotives, **days}


def _meets(draft: Draft) -> Iterator[Record]:
    for name, train in draft.trains.items():
        hops = list(pairwise(train.stops))
        for meet in getattr(train, "meets", None) or ():
            if not 0 <= meet.link < len(hops):
                raise _unfit(f"train {name} has a meet on no link")
            hop = hops[meet.link]
            passage = hops[: meet.link + 1].count(hop) if hops.count(hop) > 1 else None
            yield {
                "train": name,
                "from": hop[0],
                "to": hop[1],
                "siding": meet.siding,
                "minutes": meet.minutes,
                "passage": passage,
            }

"""A train-design plan as the report and the plots show it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from railga.engine.picture import Item, Picture, Place, Profile, Track
from railga.railway.figures import NO_REASON, Figure, counted
from railga.review.operation import names_by_id
from railga.train_design.evaluation import Evaluation, Stop
from railga.train_design.instance import Link


def depict(moves: Evaluation) -> Picture:
    instance = moves.instance
    calls: dict[str, dict[str, list[Stop]]] = defaultdict(lambda: defaultdict(list))
    for train, stops in moves.trains.items():
        for stop in stops:
            calls[stop.yard][train].append(stop)
    places, yards = [], []
    for yard in instance.yards:
        here = [stop for stops in calls[yard.id].values() for stop in stops]
        ups, offs = sum(len(stop.pick_ups) for stop in here), sum(len(stop.set_offs) for stop in here)
        text = f"{len(here)} train calls, {ups} blocks picked up, {offs} set off"
        places.append(Place.of(yard, ups + offs, text))
        trains = [("train", train) for train in calls[yard.id]]
        yards.append(Item("yard", yard.id, [], [yard.id], [*filter(None, [yard.name]), text], trains))
    names = names_by_id(instance)
    tracks = [_track(moves, link) for link in instance.links]
    return Picture(
        figures=[
            *moves.figures(),
            Figure.of("Full links", sum(t.bottleneck for t in tracks), len(tracks)),
        ],
        places=places,
        tracks=tracks,
        items=[*_trains(moves, names), *_blocks(moves, names), *yards],
        legend=("Width: cars carried", "Shade: trains against the limit", "No more trains allowed"),
        picks={
            "train_stops": ("train", "train"),
            "block_trips": ("block", "block"),
            "yard_work": ("yard", "yard"),
        },
    )


def _track(moves: Evaluation, link: Link) -> Track:
    stops = moves.passing(link)
    cars = sum(stop.total("cars") for stop in stops)
    use = len(stops) / (link.max_trains or 2 * max(len(stops), 1))
    limit = "" if link.max_trains is None else f" of {link.max_trains}"
    text = f"{len(stops)}{limit} trains, {cars:,.0f} cars, distance {link.distance:,g}"
    return Track((link.origin, link.destination), link.distance, cars, use, moves.is_bottleneck(link), text)


def _trains(moves: Evaluation, names: Mapping[str, str]) -> Iterator[Item]:
    limits = moves.instance.parameters
    for train, stops in moves.trains.items():
        hops = stops[:-1]
        riders = dict.fromkeys(block.id for stop in stops for block in stop.pick_ups)
        events = sum(stop.work_event for stop in stops)
        of = "" if limits.max_work_events_per_train is None else f" of {limits.max_work_events_per_train}"
        furthest = "" if limits.max_train_distance is None else f" of {limits.max_train_distance:,g}"
        way = [names[stop.yard] for stop in stops]
        route = [f"{way[0]} to {way[-1]}, distance {stops[-1].distance:,g}{furthest}"] if stops else []
        if turns := [names[stop.yard] for stop in stops if stop.is_reversal]:
            route.append(f"Reverses at {', '.join(turns)}")
        yield Item(
            "train",
            train,
            lines=[[stop.yard for stop in stops]],
            marks=[stop.yard for stop in stops if not stop.is_inner or stop.work_event],
            facts=[*route, f"{counted(len(riders), 'block')}, {events}{of} work events"],
            related=[("block", block) for block in riders],
            labels=[stop.yard for stop in stops],
            load=max((stop.total("cars") for stop in hops), default=0),
            profiles=[
                *(_profile(hops, measure) for measure in ("length", "weight")),
                Profile("Blocks", [len(s.load) for s in hops], [limits.max_blocks_per_train] * len(hops)),
            ],
        )


def _profile(hops: list[Stop], measure: str) -> Profile:
    limits = [getattr(stop.link, f"max_{measure}", None) for stop in hops]
    return Profile(measure.capitalize(), [stop.total(measure) for stop in hops], limits)


def _blocks(moves: Evaluation, names: Mapping[str, str]) -> Iterator[Item]:
    for block in moves.instance.blocks:
        legs = moves.legs.get(block.id, ())
        lines = [[stop.yard for stop in stops] for stops in moves.rides.get(block.id, ())]
        ways = (" > ".join(names[yard] for yard in line) for line in lines)
        rides = [f"{leg.train}: {way}" for leg, way in zip(legs, ways, strict=True)]
        if detour := moves.detour(block.id):
            rides.append(
                f"{detour:.2f} times its shortest distance, of {moves.instance.parameters.max_block_detour:g} allowed"
            )
        yield Item(
            "block",
            block.id,
            lines=lines,
            marks=[block.origin, *(line[0] for line in lines[1:] if line), block.destination],
            facts=[
                f"{block.cars:,g} cars from {names[block.origin]} to {names[block.destination]}",
                *(rides or [f"Missed: {moves.reasons.get(block.id) or NO_REASON}"]),
            ],
            related=[("train", train) for train in dict.fromkeys(leg.train for leg in legs)],
            load=block.cars,
        )

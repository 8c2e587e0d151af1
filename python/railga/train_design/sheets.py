"""A plan as tables that people read, and as a few lines."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from railga.railway.figures import rounded_share, sentences, unserved_lines
from railga.railway.rows import link_record
from railga.tables.forms.sheets import Record, Sheet
from railga.train_design.evaluation import Evaluation

STOP_COLUMNS = "train stop yard segment"
STOP_FIGURES = (
    "name distance pick_ups set_offs work_event reversal blocks cars length weight max_length max_weight"
)
TRIP_COLUMNS = "block leg train from to board alight reason"
TRIP_FIGURES = "cars distance detour"
CREW_COLUMNS = "segment from to forward back imbalance"
#: Stands where a plan gives no reason.
MISSED = "missed"


def tabulate(moves: Evaluation) -> dict[str, Sheet]:
    return {
        "train_stops": Sheet.of(f"{STOP_COLUMNS} {STOP_FIGURES}", _train_stops(moves)),
        "block_trips": Sheet.of(f"{TRIP_COLUMNS} {TRIP_FIGURES}", _block_trips(moves)),
        "link_use": Sheet.of("from to distance trains max_trains full cars mean_fill", _link_use(moves)),
        "yard_work": Sheet.of(
            "yard name starts ends imbalance work_events reversals pick_ups set_offs swaps", _yard_work(moves)
        ),
        "crew_balance": Sheet(CREW_COLUMNS.split(), list(_crew_balance(moves))),
    }


def _train_stops(moves: Evaluation) -> Iterator[Record]:
    names = {yard.id: yard.name for yard in moves.instance.yards}
    for train, stops in moves.trains.items():
        for number, stop in enumerate(stops):
            yield {
                "train": train,
                "stop": number,
                "yard": stop.yard,
                "segment": stop.segment,
                "name": names.get(stop.yard),
                "distance": float(stop.distance),
                "pick_ups": ", ".join(block.id for block in stop.pick_ups) or None,
                "set_offs": ", ".join(block.id for block in stop.set_offs) or None,
                "work_event": stop.work_event,
                "reversal": stop.is_reversal,
                "blocks": len(stop.load),
                **{measure: float(stop.total(measure)) for measure in ("cars", "length", "weight")},
                "max_length": stop.link and stop.link.max_length,
                "max_weight": stop.link and stop.link.max_weight,
            }


def _block_trips(moves: Evaluation) -> Iterator[Record]:
    for block in moves.instance.blocks:
        common = {"block": block.id, "cars": block.cars}
        if not moves.legs.get(block.id):
            yield common | {
                "from": block.origin,
                "to": block.destination,
                "reason": moves.reasons.get(block.id) or MISSED,
            }
        for number, leg in enumerate(moves.legs.get(block.id, ()), 1):
            record: Record = {
                **common,
                "leg": number,
                "train": leg.train,
                "board": leg.board,
                "alight": leg.alight,
            }
            if stops := moves.rides[block.id][number - 1]:
                distance = round(stops[-1].distance - stops[0].distance, 6)
                record |= {
                    "from": stops[0].yard,
                    "to": stops[-1].yard,
                    "distance": distance,
                    "detour": moves.detour(block.id),
                }
            yield record


def _link_use(moves: Evaluation) -> Iterator[Record]:
    for link in moves.instance.links:
        stops = moves.passing(link)
        yield {
            **link_record(link),
            "trains": len(stops),
            "full": moves.is_bottleneck(link),
            "cars": float(round(sum(stop.total("cars") for stop in stops), 6)),
            "mean_fill": rounded_share(sum(map(moves.fill, stops)) / len(stops), 3) if stops else None,
        }


def _yard_work(moves: Evaluation) -> Iterator[Record]:
    at, swaps = defaultdict(list), Counter(moves.swaps)
    for stop in moves.stops:
        at[stop.yard].append(stop)
    for yard in moves.instance.yards:
        starts, ends, stops = moves.starts[yard.id], moves.ends[yard.id], at[yard.id]
        yield {
            "yard": yard.id,
            "name": yard.name,
            "starts": round(starts, 2),
            "ends": round(ends, 2),
            "imbalance": round(abs(starts - ends), 2),
            "work_events": sum(stop.work_event for stop in stops),
            "reversals": sum(stop.is_reversal for stop in stops),
            "pick_ups": sum(len(stop.pick_ups) for stop in stops),
            "set_offs": sum(len(stop.set_offs) for stop in stops),
            "swaps": swaps[yard.id],
        }


def _crew_balance(moves: Evaluation) -> Iterator[Sequence[object]]:
    for segment in moves.instance.segments:
        forward, back = moves.crews[segment.id]
        yield (
            segment.id,
            segment.origin,
            segment.destination,
            *(round(n, 2) for n in (forward, back, abs(forward - back))),
        )


def summarise(moves: Evaluation, names: Mapping[str, str] | None = None) -> list[str]:
    """`names` are what to call blocks, in place of their ids."""
    (trains, carried), runs = moves.figures(), sum(len(train.runs) for train in moves.plan.trains)
    reasons = {(names or {}).get(block.id, block.id): moves.reasons.get(block.id) for block in moves.missed}
    head = sentences([trains._replace(text=f"{trains.text}, making {runs:,} crew runs"), carried])
    return [head, *unserved_lines("block", reasons, "missed")]

"""An operating plan for people: the tables, lines, picture and changes of its two halves, put together."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from railga.blocking import sheets as blocking_sheets
from railga.blocking.picture import depict as depict_blocking
from railga.blocking.plan import Key
from railga.comparison import Change
from railga.engine.picture import Picture
from railga.operating_plan.evaluation import Evaluation
from railga.operating_plan.instance import Instance, block_of, blocking_of, train_design_of
from railga.operating_plan.plan import Plan, blocking_part, train_part
from railga.railway.figures import sentences
from railga.tables.forms.json_plan import to_document
from railga.tables.forms.sheets import Sheet
from railga.train_design import compare
from railga.train_design import sheets as train_sheets
from railga.train_design.picture import depict as depict_trains
from railga.train_design.plan import Plan as TrainPlan

PIECE_COLUMNS = ("id", "origin", "destination", "cars", "length", "weight")


def summarise(both: Evaluation) -> list[str]:
    # A piece's id alone would tell a reader nothing.
    names = {
        piece.id: f"piece {piece.id} of block {key}"
        for key, pieces in both.pieces.items()
        for piece in pieces
    }
    trains, blocks = train_sheets.summarise(both.hauled, names), blocking_sheets.summarise(both.blocked)
    return [
        sentences([both.delivered()]),
        # A shipment is not served while a piece of one of its blocks is missed.
        blocks[0].replace("Shipments served", "Shipments put in blocks") if both.hauled.missed else blocks[0],
        *blocks[1:],
        trains[0].replace("Blocks carried", "Pieces of blocks carried"),
        *trains[1:],
    ]


def tabulate(both: Evaluation) -> dict[str, Sheet]:
    pieces = Sheet.of(
        [*PIECE_COLUMNS, *["class"] * bool(both.instance.classes)], map(to_document, both.plan.pieces)
    )
    return {**blocking_sheets.tabulate(both.blocked), "pieces": pieces, **train_sheets.tabulate(both.hauled)}


def depict(both: Evaluation) -> Picture:
    blocked, hauled = depict_blocking(both.blocked, with_blocks=False), depict_trains(both.hauled)
    return replace(
        hauled,
        figures=[both.delivered(), *blocked.figures[:2], hauled.figures[0]],
        aliases={"piece": "block"},
        places=blocked.places,
        items=[
            *(item for item in hauled.items if item.kind != "yard"),
            *blocked.items,
        ],
        legend=(*hauled.legend[:2], "Link or yard at its limit"),
        picks={**blocked.picks, **hauled.picks, "pieces": ("block", "id")},
    )


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    yield from blocking_sheets.changes(blocking_of(instance), blocking_part(before), blocking_part(after))
    (old, were), (new, are) = (by_block(instance, plan) for plan in (before, after))
    # A piece that only one plan has is not left behind by the other. Against no pieces at all, it is.
    hows = {name: "dropped" for name in were if are and name not in are}
    hows |= {name: "added" for name in are if were and name not in were}
    for change in compare.changes(train_design_of(instance, ()), old, new):
        if change.kind == "block":
            yield replace(change, kind="piece", how=hows.pop(change.id, change.how))
        else:
            yield change
    for name, how in hows.items():
        yield Change("piece", how, name, *(("missed", "") if name in were else ("", "missed")))


def by_block(instance: Instance, plan: Plan) -> tuple[TrainPlan, dict[str, None]]:
    """The trains, with each piece named after its block, and those names: ids differ from plan to plan."""
    seen: dict[Key, int] = defaultdict(int)
    names = {}
    for piece in plan.pieces:
        seen[key := block_of(instance, piece)] += 1
        names[piece.id] = f"{key} #{seen[key]}"
    trips = tuple(replace(trip, id=names.get(trip.id, trip.id)) for trip in plan.blocks)
    return replace(train_part(plan), blocks=trips), dict.fromkeys(names.values())

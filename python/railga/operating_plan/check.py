"""Scores any operating plan by the checkers of its two halves, and checks that the pieces join them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from railga.blocking.check import RULES_OF_THE_WHOLE as BLOCKING_RULES_OF_THE_WHOLE
from railga.blocking.check import check as check_blocking
from railga.blocking.plan import Key
from railga.operating_plan.instance import (
    Instance,
    block_of,
    blocking_of,
    choices_of,
    size_of,
    train_design_of,
)
from railga.operating_plan.mix import Mix
from railga.operating_plan.plan import Objective, Piece, Plan, blocking_part, train_part
from railga.train_design.check import check as check_trains
from railga.verdict import Verdict, Violation

RULES_OF_THE_WHOLE = BLOCKING_RULES_OF_THE_WHOLE | {"pieces_short"}


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    blocked = check_blocking(blocking_of(instance), blocking_part(plan))
    hauled = check_trains(train_design_of(instance, plan.pieces), train_part(plan))
    terms = {
        name: getattr(blocked.objective, name) for name in ("handling", "blocks", "unserved", "interchange")
    }
    violations = (*blocked.violations, *_piece_breaches(instance, plan), *hauled.violations)
    return Verdict(Objective(**vars(hauled.objective), **terms), violations)


def yard_costs(instance: Instance, plan: Plan) -> float:
    """What a plan costs apart from its trains: all of blocking's terms but car distance."""
    terms = check_blocking(blocking_of(instance), blocking_part(plan)).objective.as_dict()
    return math.fsum(cost for term, cost in terms.items() if term not in ("total", "car_distance"))


def _piece_breaches(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for name, times in Counter(piece.id for piece in plan.pieces).items():
        if times > 1:
            yield Violation("repeated_id", f"{name} is in the plan's pieces more than once")
    blocks = choices_of(instance, plan).contents(instance.shipments)
    pieces: dict[Key, list[Piece]] = defaultdict(list)
    for piece in plan.pieces:
        pieces[block_of(instance, piece)].append(piece)
    for key in {**blocks, **pieces}:
        for measure, needed in zip(
            ("cars", "length", "weight"), size_of(instance, blocks.get(key, ())), strict=True
        ):
            cut = math.fsum(getattr(piece, measure) for piece in pieces[key])
            if not math.isclose(cut, needed, rel_tol=1e-6, abs_tol=1e-6):
                message = f"the pieces of block {key} come to {measure} {cut:.12g}, not {needed:.12g}"
                yield Violation("pieces_short" if cut < needed else "pieces_over", message)
                break
    for key, shipments in blocks.items():
        mix = Mix(instance, shipments)
        for piece in pieces[key]:
            if misfit := mix.misfit((piece.cars, piece.length, piece.weight)):
                yield Violation("piece_mix", f"piece {piece.id} of block {key} has {misfit}")

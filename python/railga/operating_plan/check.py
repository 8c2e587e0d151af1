"""Scores any operating plan by the checkers of its two halves, and checks that the pieces join them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from railga.blocking.check import RULES_OF_THE_WHOLE as BLOCKING_RULES_OF_THE_WHOLE
from railga.blocking.check import check as check_blocking
from railga.blocking.check import judge as judge_blocking
from railga.operating_plan.evaluation import Evaluation
from railga.operating_plan.instance import Instance, Shipment, blocking_of
from railga.operating_plan.mix import Mix
from railga.operating_plan.plan import Objective, Plan, blocking_part
from railga.train_design.check import judge as judge_trains
from railga.verdict import Verdict, Violation, breach, repeats

RULES_OF_THE_WHOLE = BLOCKING_RULES_OF_THE_WHOLE | {"pieces_short"}
#: All of blocking's but car distance, which counts as hauled.
YARD_TERMS = ("handling", "blocks", "unserved", "interchange")


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    return judge(Evaluation(instance, plan))


def judge(both: Evaluation) -> Verdict[Objective]:
    blocked, hauled = judge_blocking(both.blocked), judge_trains(both.hauled)
    terms = {name: getattr(blocked.objective, name) for name in YARD_TERMS}
    violations = (*blocked.violations, *_pieces(both), *map(_of_pieces, hauled.violations))
    return Verdict(Objective(**vars(hauled.objective), **terms), violations)


def yard_costs(instance: Instance, plan: Plan) -> float:
    """What a plan costs apart from its trains."""
    terms = check_blocking(blocking_of(instance), blocking_part(plan)).objective
    return math.fsum(getattr(terms, name) for name in YARD_TERMS)


def _of_pieces(violation: Violation) -> Violation:
    """Train design's blocks are pieces here."""
    subjects = (replace(each, kind="piece") if each.kind == "block" else each for each in violation.subjects)
    return replace(violation, subjects=tuple(subjects))


def _pieces(both: Evaluation) -> Iterator[Violation]:
    yield from repeats("piece", "pieces", both.plan.pieces)
    mixes = {key: Mix(both.instance, cast(list[Shipment], held)) for key, held in both.blocked.blocks.items()}
    for key in {**mixes, **both.pieces}:
        pieces, size = both.pieces.get(key, []), mixes[key].size if key in mixes else (0, 0, 0)
        for measure, needed in zip(("cars", "length", "weight"), size, strict=True):
            cut = math.fsum([getattr(piece, measure) for piece in pieces])
            if not math.isclose(cut, needed, rel_tol=1e-6, abs_tol=1e-6):
                message = f"the pieces of block {key} come to {measure} {cut:.12g}, not {needed:.12g}"
                rule, names = (
                    "pieces_short" if cut < needed else "pieces_over",
                    [piece.id for piece in pieces],
                )
                yield breach(rule, message, cut, needed, block=str(key), piece=names, yard=key.origin)
                break
    for key, mix in mixes.items():
        for piece in both.pieces.get(key, ()):
            if misfit := mix.misfit((piece.cars, piece.length, piece.weight)):
                message = f"piece {piece.id} of block {key} has {misfit}"
                yield breach("piece_mix", message, piece=piece.id, block=str(key))

"""Scores any operating plan by the checkers of its two halves, and checks that the pieces join them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, compress, pairwise
from operator import attrgetter
from typing import cast

import numpy as np

from railga.blocking.check import RULES_OF_THE_WHOLE as BLOCKING_RULES_OF_THE_WHOLE
from railga.blocking.check import judge as judge_blocking
from railga.blocking.instance import unserved_car_cost
from railga.blocking.plan import Key
from railga.operating_plan.evaluation import Evaluation
from railga.operating_plan.instance import Instance, Shipment, choices_of
from railga.operating_plan.mix import Mix
from railga.operating_plan.plan import Objective, Piece, Plan
from railga.system.memory import once_each
from railga.train_design.check import judge as judge_trains
from railga.verdict import TOLERANCE, Verdict, Violation, breach, repeats

RULES_OF_THE_WHOLE = BLOCKING_RULES_OF_THE_WHOLE | {"pieces_short"}
#: All of blocking's but car distance, which counts as hauled.
YARD_TERMS = ("handling", "blocks", "unserved", "interchange")
# Plans that differ only in their trains may share one blocking.
_judge_blocking = once_each(judge_blocking)


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    return judge(Evaluation(instance, plan))


def judge(both: Evaluation) -> Verdict[Objective]:
    blocked, hauled = _judge_blocking(both.blocked), judge_trains(both.hauled)
    terms = {name: getattr(blocked.objective, name) for name in YARD_TERMS}
    violations = (*blocked.violations, *_pieces(both), *map(_of_pieces, hauled.violations))
    return Verdict(Objective(**vars(hauled.objective), **terms), violations)


def yard_costs(instance: Instance, plan: Plan) -> float:
    """What a plan that keeps the rules costs apart from its trains, for a search's total. `judge` counts by itself."""
    given, choices = instance.parameters, choices_of(instance, plan)
    yards, paths = {yard.id: yard for yard in instance.yards}, choices.paths
    served = [(choices.served(s), paths[s.id]) for s in instance.shipments if s.id in paths]
    blocks = {(a, b, s.traffic_class or "") for s, path in served for a, b in pairwise(path)}
    left = (s for s in instance.shipments if not choices.is_whole(s))
    costs = [
        *(s.cars * yards[yard].handling_cost for s, path in served for yard in path[1:-1]),
        *(yards[origin].block_cost for origin, _, _ in blocks),
        *(choices.left(s) * (unserved_car_cost(given, s) or 0.0) for s in left),
    ]
    if price := given.interchange_car_cost:
        hops = ((s, {yards[a].owner, yards[b].owner}) for s, path in served for a, b in pairwise(path))
        costs += (price * s.cars for s, owners in hops if len(owners - {None}) == 2)
    return math.fsum(costs)


def _of_pieces(violation: Violation) -> Violation:
    """Train design's blocks are pieces here."""
    subjects = (replace(each, kind="piece") if each.kind == "block" else each for each in violation.subjects)
    return replace(violation, subjects=tuple(subjects))


def _doubtful(both: Evaluation) -> set[Key]:
    """The blocks whose pieces may break a rule. Those of all others keep them with half of the tolerance to spare."""
    blocks, none = both.blocked.blocks, list[Piece]()
    held = cast(list[Shipment], list(chain.from_iterable(blocks.values())))
    cuts = [both.pieces.get(key, none) for key in blocks]
    pieces = list(chain.from_iterable(cuts))
    if not pieces:
        return set(blocks)
    firsts = np.cumsum([0, *map(len, blocks.values())])[:-1]
    owners = np.repeat(np.arange(len(blocks)), list(map(len, cuts)))
    cars, cut_cars = np.array([s.cars for s in held], float), np.array([p.cars for p in pieces], float)
    is_sound = np.ones(len(blocks), bool)
    for measure in ("cars", "length", "weight"):
        each = np.ones(len(held))
        if measure != "cars":
            usual = getattr(both.instance.parameters, name := f"car_{measure}")
            each = np.array([usual if own is None else own for own in map(attrgetter(name), held)], float)
        cut, whole = (
            np.array(list(map(attrgetter(measure), pieces)), float),
            np.add.reduceat(cars * each, firsts),
        )
        least, most = np.minimum.reduceat(each, firsts)[owners], np.maximum.reduceat(each, firsts)[owners]
        slack = TOLERANCE / 2 * np.maximum(whole, 1)
        with np.errstate(all="ignore"):
            is_sound &= abs(np.bincount(owners, cut, len(blocks)) - whole) <= slack
            fits = (
                (cut >= 0)
                & (cut_cars * least - slack[owners] <= cut)
                & (cut <= cut_cars * most + slack[owners])
            )
        is_sound[owners[~fits]] = False
    return set(compress(blocks, (~is_sound).tolist()))


def _pieces(both: Evaluation) -> Iterator[Violation]:
    yield from repeats("piece", "pieces", both.plan.pieces)
    doubtful = _doubtful(both)
    held = {key: cast(list[Shipment], its) for key, its in both.blocked.blocks.items() if key in doubtful}
    mixes = {key: Mix(both.instance, its) for key, its in held.items()}
    for key in {**mixes, **{key: None for key in both.pieces if key not in both.blocked.blocks}}:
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

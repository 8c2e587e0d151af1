import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.operating_plan import Instance, Plan
from railga.tables.raw.from_python import cells_of
from tests.blocking.small import instances
from tests.conftest import ROOT, examples
from tests.train_design.small import PRICES

EXAMPLE = railga.read(ROOT / "python/railga/examples/operating-plan")


def line(shipments, max_length=100):
    return Instance(
        yards=[{"id": yard, "block_cost": 5, "handling_cost": 2} for yard in "ABC"],
        links=[
            {"from": a, "to": b, "distance": 10, "max_length": max_length, "max_trains": 2}
            for a, b in ("AB", "BC")
        ],
        shipments=[{"id": n, "origin": "A", "destination": "C", **more} for n, more in enumerate(shipments)],
        parameters=PRICES | {"car_length": 4, "car_weight": 3},
    )


@pytest.fixture(scope="module")
def result():
    return railga.solve(EXAMPLE, iterations=100_000, bound=True)


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_a_block_too_long_for_a_train_is_cut_and_distance_counts_once(method):
    result = railga.solve(line([{"cars": 20}, {"cars": 10, "car_length": 8}]), method=method)
    assert [piece.length for piece in result.plan.pieces] == pytest.approx([100, 60])
    assert sum(piece.cars for piece in result.plan.pieces) == pytest.approx(30)
    nonzero = {term: value for term, value in result.objective.as_dict().items() if value}
    assert nonzero == pytest.approx(
        {"total": 1805, "train_start": 800, "train_distance": 400, "car_distance": 600, "blocks": 5}
    )


@settings(max_examples=examples(60))
@given(instances(yards=6, shipments=10, unserved=[200]))
def test_plans_keep_every_rule_and_stay_above_the_bound(base):
    pick = random.Random(len(base.shipments)).choice
    links = [
        cells_of(link) | {"max_length": pick([5, 12, 40]), "max_trains": pick([2, None])}
        for link in base.links
    ]
    sizes = {"car_length": 1, "car_weight": 1, "missed_car_cost": pick([20, 5000]), "max_blocks_per_train": 2}
    instance = Instance(**base.tables() | {"links": links}, parameters=PRICES | vars(base.parameters) | sizes)
    result = railga.solve(instance, iterations=3000, bound=True)
    assert railga.check(instance, result.plan).feasible
    assert result.bound <= result.objective.total


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda pieces: pieces[1:], "pieces_short"),
        (lambda pieces: (replace(pieces[0], weight=1), *pieces[1:]), "pieces_short"),
        (lambda pieces: (*pieces, replace(pieces[0], id="extra")), "pieces_over"),
        (lambda pieces: (*pieces, replace(pieces[0], id="extra", origin="nowhere")), "pieces_over"),
        (lambda pieces: (*pieces, pieces[0]), "repeated_id"),
    ],
)
def test_pieces_must_add_up_to_their_blocks(result, change, rule):
    verdict = railga.check(EXAMPLE, replace(result.plan, pieces=change(result.plan.pieces)))
    assert rule in {violation.rule for violation in verdict.violations}


def test_one_search_beats_one_pass_where_blocks_are_small():
    instance = railga.generate("operating-plan", yards=25, shipments=200)
    result, one_pass = (railga.solve(instance, iterations=100_000, settings={"rounds": n}) for n in (4, 1))
    assert result.objective.total < min(one_pass.objective.total, result.history[0].total)


def test_a_start_is_never_worsened_and_a_price_holds_it_still(result):
    assert railga.solve(EXAMPLE, start=result.plan, iterations=2000).objective.total <= result.objective.total
    held = railga.solve(EXAMPLE, start=result.plan, iterations=2000, change_cost=50_000)
    assert railga.compare(EXAMPLE, result.plan, held.plan).changes == ()


def test_locked_shipments_pieces_and_trains_are_kept(result):
    plan, trip = result.plan, result.plan.blocks[0]
    trains = tuple(train for train in plan.trains if train.id in {leg.train for leg in trip.legs})
    (piece,) = (piece for piece in plan.pieces if piece.id == trip.id)
    block = f"{piece.origin}{piece.destination}"
    shipments = tuple(routing for routing in plan.shipments if block in "".join(routing.via))
    again = railga.solve(
        EXAMPLE, lock=Plan(shipments, (piece,), trains, (trip,)), iterations=4000, seed=3
    ).plan
    assert {*shipments, piece, *trains, trip} <= {
        *again.shipments,
        *again.pieces,
        *again.trains,
        *again.blocks,
    }
    with pytest.raises(railga.InputError, match="lock: the pieces of block"):
        railga.solve(EXAMPLE, lock=Plan((), (piece,), trains, (trip,)))


def test_a_start_s_pieces_are_cut_again_when_trains_must_be_shorter():
    start = railga.solve(line([{"cars": 20}])).plan
    plan = railga.solve(line([{"cars": 20}], max_length=50), start=start).plan
    assert ([piece.length for piece in plan.pieces], plan.missed) == (pytest.approx([50, 30]), ())


def test_blocking_gets_more_of_the_budget_when_it_finds_no_plan():
    instance = railga.generate("operating-plan", yards=30, shipments=300, tightness=2).with_parameters(
        unserved_car_cost=None
    )
    plan = railga.solve(instance, iterations=60_000, progress=lambda now: now.total is not None).plan
    assert all(routing.via for routing in plan.shipments)

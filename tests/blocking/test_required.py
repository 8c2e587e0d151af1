"""A lock's blocks are built, whether or not it says which shipments take them."""

import csv
from dataclasses import replace
from itertools import pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railga
from railga.blocking import Block, CandidateBlock, Instance, Link, Plan, Shipment, Yard
from railga.blocking.mip import _model
from railga.blocking.search import Search
from railga.blocking.settings import MipSettings
from railga.engine.highs.integer import solve_integer
from railga.engine.job import Job, Limits
from railga.engine.method import Inputs
from tests.blocking import reference
from tests.blocking.small import instances
from tests.conftest import example, examples


def row(max_blocks=None, **tables):
    return Instance(
        yards=[Yard(yard, max_blocks, None, 1, 10) for yard in "ABCD"],
        links=[Link(a, b, 1) for a, b in pairwise("ABCD")],
        shipments=[Shipment("s", "A", "D", 5), Shipment("t", "A", "D", 2)],
        parameters={"car_distance_cost": 1, "max_detour": 1},
        **tables,
    )


def lock_of(*blocks):
    return Plan(blocks=tuple(Block(*block) for block in blocks))


def built(plan):
    return {pair for routing in plan.shipments for pair in pairwise(routing.via)}


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_the_block_is_built_at_the_least_cost(method):
    result = railga.solve(row(), lock=lock_of("BC"), method=method)
    assert ("B", "C") in built(result.plan)
    assert result.objective.total == 65


def exact(instance, lock, formulation):
    job = Job()
    model = _model(Search(Inputs(instance, lock=lock), job).network, MipSettings(formulation=formulation))
    values = solve_integer(model.program, Limits(), lambda state: None).values
    return None if values is None else model.read(values)[1]


@settings(max_examples=examples(80))
@given(instances(shipments=3), st.data())
def test_the_methods_reach_the_exhaustive_optimum_with_those_blocks(instance, data):
    pairs = list(permutations([yard.id for yard in instance.yards], 2))
    required = data.draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=2, unique=True))
    plans = (plan for plan in reference.feasible_plans(instance) if built(plan).issuperset(required))
    best = min((railga.check(instance, plan).objective.total for plan in plans), default=None)
    try:
        result = railga.solve(instance, lock=lock_of(*required), iterations=6000)
    except (railga.InputError, railga.NoPlanError):
        assert best is None
        return
    assert built(result.plan).issuperset(required)
    assert result.objective.total == pytest.approx(best)
    assert [exact(instance, lock_of(*required), form) for form in ("path", "node-arc")] == pytest.approx(
        [best] * 2
    )


@pytest.mark.parametrize(
    ("instance", "blocks", "words"),
    [
        (row(), ["AX"], "X, which is no yard"),
        (row(), ["AA"], "goes nowhere"),
        (row(), ["CB"], "no shipment that is free to move can take it"),
        (row(1), ["AB", "AC"], "one too many for yard A"),
        (row(candidate_blocks=[CandidateBlock("A", "D")]), ["AB"], "not among the candidate blocks"),
    ],
)
def test_a_block_that_cannot_be_built_is_refused(instance, blocks, words):
    with pytest.raises(railga.InputError, match=words):
        railga.solve(instance, lock=lock_of(*blocks))


def test_a_size_that_is_not_kept_is_named():
    with pytest.warns(RuntimeWarning, match="no effect on the size of block A > B"):
        railga.solve(row(), lock=lock_of(("A", "B", 100)), iterations=100)


@pytest.mark.filterwarnings("ignore:the lock has no effect")
@pytest.mark.parametrize("kept", [0, 10])
def test_all_the_blocks_of_a_plan_can_be_kept_while_its_shipments_move(kept):
    instance = example("blocking")
    plan = railga.solve(instance, iterations=3000).plan
    again = railga.solve(
        instance, lock=replace(plan, shipments=plan.shipments[:kept]), iterations=3000, seed=1
    )
    assert built(again.plan) >= built(plan)


def test_a_row_added_to_the_block_list_is_required_and_an_outdated_one_is_named(tmp_path):
    railga.write(railga.solve(row(), iterations=100), tmp_path / "lock")
    (tmp_path / "lock" / "shipment_trips.csv").write_text("shipment,via\n")
    with (tmp_path / "lock" / "block_list.csv").open("a", newline="") as file:
        csv.writer(file).writerows([["B", "C"], ["Total", "", 7]])
    with pytest.warns(railga.InputWarning) as caught:
        lock = railga.read_plan(tmp_path / "lock", instance=row())
    assert lock == lock_of("BC")
    said = " ".join(str(warning.message) for warning in caught)
    assert "no shipment now takes 1 of its blocks" in said and "row 4, column 'destination'" in said
    (tmp_path / "lock" / "block_list.csv").unlink()
    assert railga.read_plan(tmp_path / "lock", instance=row()) == Plan()

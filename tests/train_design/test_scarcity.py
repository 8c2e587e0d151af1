"""Where there is no room for all, the room goes to the blocks that are worth most."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railga
from railga.train_design import Plan
from tests.conftest import examples
from tests.train_design.small import RULES, instances, railway


def missed(result):
    return sorted(block.id for block in result.plan.missed)


@pytest.mark.parametrize("seed", range(3))
def test_the_only_train_of_a_line_turns_round_for_smaller_blocks_that_add_up_to_more(seed):
    line = dict.fromkeys(["AB", "BC", "CD"], (10, None, None, 1))
    instance = railway(line, [("AD", 50), *[("DA", 9)] * 6])
    assert len(missed(railga.solve(instance, iterations=0))) == 6
    assert missed(railga.solve(instance, iterations=2000, seed=seed)) == ["b0"]


def test_a_large_block_takes_a_detour_to_leave_its_place_to_one_that_has_no_other_way():
    links = {"AB": (10, 50, None, 1), "AC": (40, None, None, 1), "CB": (40, None, None, 1)}
    instance = railway(links, [("AB", 50), ("AB", 40)])
    assert missed(railga.solve(instance, iterations=2000)) == []


@settings(max_examples=examples(60))
@given(instances(yards=7, segments=9, blocks=24, max_trains=(1, 2), rules=RULES), st.integers(0, 2))
def test_a_sketch_becomes_a_plan_that_keeps_every_rule_and_every_lock(instance, trains):
    first = railga.solve(instance, iterations=0)
    kept = first.plan.trains[:trains]
    names = {train.id for train in kept}
    trips = tuple(trip for trip in first.plan.blocks if all(leg.train in names for leg in trip.legs))

    result = railga.solve(instance, lock=Plan(kept, trips), iterations=2000)

    assert railga.check(instance, result.plan).feasible
    assert set(kept) <= set(result.plan.trains)
    assert set(trips) <= set(result.plan.blocks)


def test_only_scarce_room_brings_a_sketch():
    def kinds(tightness):
        instance = railga.generate("train-design", yards=30, blocks=80, seed=1, tightness=tightness)
        return set(railga.solve(instance, iterations=4000, settings={"count_steps": True}).steps)

    assert {"sketch", "displace for a missed block"} <= kinds(5)
    assert "sketch" not in kinds(0.3)

"""Limits on distance and the yards' own costs, in the checker and in every method."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.train_design import CrewSegment, DecodeSettings, Instance, Leg, Plan, Run, Train, Trip
from tests.conftest import examples
from tests.train_design.exhaustive import optimum
from tests.train_design.small import RULES, instances, railway, small_instance
from tests.train_design.test_lower_level import PROVED, assert_each_insertion_is_cheapest
from tests.train_design.test_optimality import TINY

#: A train goes out to C and back to B with a block for B, which then swaps to go on to D.
LINE = railway({"AB": 10, "BC": 20, "BD": 30}, ["AD"])
OUT_AND_BACK = Plan(
    (
        Train("T1", (Run("1", ("A", "B")), Run("2", ("B", "C")), Run("2", ("C", "B")), Run("1", ("B", "A")))),
        Train("T2", (Run("3", ("B", "D")),)),
    ),
    (Trip("b0", (Leg("T1", 0, 3), Leg("T2", 0, 1))),),
)


def changed(instance, table, name, **cells):
    rows = [replace(row, **cells) if row.id == name else row for row in getattr(instance, table)]
    return Instance(**instance.tables() | {table: rows}, parameters=instance.parameters)


@pytest.mark.parametrize(
    ("rule", "kept", "broken"),
    [
        ("max_train_distance", *(LINE.with_parameters(max_train_distance=most) for most in (60, 59.99))),
        ("max_block_detour", *(LINE.with_parameters(max_block_detour=most) for most in (2, 1.999))),
        (
            "max_swaps",
            changed(LINE.with_parameters(max_swaps_per_block=0), "blocks", "b0", max_swaps=1),
            changed(LINE, "blocks", "b0", max_swaps=0),
        ),
    ],
)
def test_the_checker_catches_each_breach_and_a_start_is_repaired(rule, kept, broken):
    assert railga.check(kept, OUT_AND_BACK).feasible
    assert [breach.rule for breach in railga.check(broken, OUT_AND_BACK).violations] == [rule]
    assert rule in " ".join(railga.solve(broken, start=OUT_AND_BACK, iterations=0).notes)
    with pytest.raises(railga.InputError, match="lock: "):
        railga.solve(broken, lock=OUT_AND_BACK)


@pytest.mark.parametrize(
    ("instance", "growth"),
    [
        (LINE.with_parameters(reversal_cost=500), {"reversals": 500}),
        (changed(LINE.with_parameters(reversal_cost=500), "yards", "C", reversal_cost=7), {"reversals": 7}),
        (changed(LINE, "yards", "B", work_event_cost=0), {"work_events": -50}),
        (changed(LINE, "yards", "A", terminal_cost=11), {"train_start": 22}),
        (changed(LINE, "yards", "C", terminal_cost=11), {}),
    ],
)
def test_each_cost_goes_to_its_term(instance, growth):
    before, after = (railga.check(each, OUT_AND_BACK).objective.as_dict() for each in (LINE, instance))
    assert "reversals" not in before
    changes = {term: cost - before.get(term, 0) for term, cost in after.items() if term != "total"}
    assert {term: change for term, change in changes.items() if change} == growth


@settings(max_examples=examples(600))
@given(instances(segments=5, blocks=6, rules=RULES))
def test_each_insertion_costs_what_exhaustive_search_finds(instance):
    assert_each_insertion_is_cheapest(instance, PROVED)


@settings(max_examples=examples(300))
@given(instances(segments=5, blocks=6, rules=[rule for rule in RULES if rule[1] != "terminal_cost"]))
def test_without_rebates_dominance_and_recovery_lose_no_path(instance):
    plain = instance.with_parameters(train_start_cost=0, crew_imbalance_cost=0, train_imbalance_cost=0)
    assert_each_insertion_is_cheapest(plain, DecodeSettings(proof_labels=0))


@settings(max_examples=examples(30))
@given(instances(**TINY, rules=RULES))
@pytest.mark.slow
def test_bound_then_optimum_and_mip_then_auto(instance):
    best, exact = optimum(instance), railga.solve(instance, method="mip")
    assert railga.bound(instance).value <= best
    assert (exact.stop_reason, exact.objective.total) == ("optimal", pytest.approx(best))
    assert railga.solve(instance).objective.total >= best - 1e-6


@pytest.mark.parametrize("seed", range(60))
def test_auto_finds_the_optimum_and_the_bound_holds(seed):
    instance = small_instance(random.Random(seed).choice, **TINY, rules=RULES)
    result = railga.solve(instance, bound=True)
    assert result.bound <= result.objective.total == pytest.approx(optimum(instance))


@given(instances(yards=8, segments=9, blocks=14, rules=RULES))
def test_on_larger_instances_plans_keep_every_rule_and_stay_above_the_bound(instance):
    for method, iterations in (("auto", 3000), ("ga", 2)):
        result = railga.solve(instance, method=method, iterations=iterations, bound=method == "auto")
        assert railga.check(instance, result.plan).feasible
        assert (result.bound or 0) <= result.objective.total


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_a_reversal_within_a_segment_is_charged(method):
    spur = railway({"AB": 10, "BC": 10, "BD": 10}, ["AD"], reversal_cost=70)
    segments = [CrewSegment("s", "A", "D", tuple("ABCBD"))]
    instance = Instance(**spur.tables(), crew_segments=segments, parameters=spur.parameters)
    assert railga.solve(instance, method=method).objective.reversals == 70


def test_the_bound_counts_reversals_and_the_trains_and_swaps_that_a_distance_needs():
    shuttle = railway({"AB": 10}, ["AB", "BA"], work_event_cost=0, reversal_cost=150)
    line = railway({"AB": 10, "BC": 10}, ["AC"], max_train_distance=10)
    assert railga.bound(shuttle).value == pytest.approx(400 + 200 + 200 + 150)
    assert railga.bound(line).value == pytest.approx(2 * 400 + 200 + 200 + 30, abs=0.01)


def test_a_train_runs_on_empty_past_a_dear_terminal():
    instance = changed(railway({"AB": 10, "BC": 10}, ["AB"]), "yards", "B", terminal_cost=1000)
    assert [train.stops[:2] for train in railga.solve(instance).plan.trains] == [("A", "B")]
    assert railga.solve(instance).objective.train_start == 400


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (railway({"AB": 10}, ["AB"], max_train_distance=9), "further than max_train_distance, 9"),
        (
            railway({"AB": 10, "BC": 10}, ["AC"], max_train_distance=10, max_swaps_per_block=0),
            "is 20, too far for 0 swaps",
        ),
        (
            railway({"AB": 10, "BC": 10, "AC": 10}, ["AC"], ["ABC"], max_block_detour=1.5),
            "is 20, and max_block_detour allows 15",
        ),
    ],
)
def test_a_missed_block_s_reason_names_the_rule(instance, reason):
    result = railga.solve(instance, bound=True)
    assert reason in result.plan.missed[0].reason
    assert result.bound == pytest.approx(result.objective.total)


def test_a_first_plan_carries_a_block_whose_only_way_was_dominated():
    # Extending the first train is the cheapest way to C, but it then cannot reach D.
    instance = railway(
        {"AB": 10, "BC": 10, "CD": 10}, [("AB", 30), "BD"], max_train_distance=20, max_swaps_per_block=0
    )
    assert railga.solve(instance, iterations=0).plan.missed == ()

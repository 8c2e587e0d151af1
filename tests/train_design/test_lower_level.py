"""The Rust lower level against the exhaustive reference, and the cases in which each of its parts pays."""

import random

import pytest
from hypothesis import given, settings

import railga
from railga.train_design import CrewSegment, DecodeSettings, Instance, decode
from railga.train_design.network import Network
from tests.conftest import examples
from tests.train_design.reference import Reference
from tests.train_design.small import instances, railway

PROVED = DecodeSettings(proof_labels=10**9)


def in_order(instance, **switches):
    plan = decode(instance, [block.id for block in instance.blocks], DecodeSettings(**switches))
    return plan, railga.check(instance, plan).objective


def assert_each_insertion_is_cheapest(instance, decoding):
    network, reference = Network(instance), Reference(instance)
    draft = reference.draft_of(railga.train_design.Plan())
    for placed, block in enumerate(instance.blocks, 1):
        arrays, total = network.core.decode(list(range(placed)), decoding)
        assert total == pytest.approx(reference.cost(reference.insert(draft, block)), abs=1e-5)
        draft = reference.draft_of(network.plan(arrays))


@settings(max_examples=examples(400))
@given(instances(segments=5, blocks=6))
def test_each_insertion_costs_what_exhaustive_search_finds(instance):
    assert_each_insertion_is_cheapest(instance, PROVED)


@settings(max_examples=examples(200))
@given(instances())
def test_the_default_settings_prove_insertions_on_small_instances(instance):
    assert_each_insertion_is_cheapest(instance, DecodeSettings())


@settings(max_examples=examples(200))
@given(instances(segments=5, blocks=6))
def test_without_rebates_no_proof_is_needed(instance):
    plain = instance.with_parameters(train_start_cost=0, crew_imbalance_cost=0, train_imbalance_cost=0)
    assert_each_insertion_is_cheapest(plain, DecodeSettings(proof_labels=0))


@settings(max_examples=examples(300))
@given(instances(yards=8, segments=9, blocks=14))
def test_every_decoded_plan_passes_the_checker_at_its_claimed_cost(instance):
    network = Network(instance)
    for decoding in (DecodeSettings(), DecodeSettings(proof_labels=0)):
        arrays, total = network.core.decode(list(range(len(instance.blocks))), decoding)
        verdict = railga.check(instance, network.plan(arrays))
        assert verdict.violations == ()
        assert verdict.objective.total == pytest.approx(total)


@given(instances())
def test_the_reference_keeps_the_rules_and_counts_as_the_checker_does(instance):
    reference = Reference(instance)
    plan = reference.decode(block.id for block in instance.blocks)
    verdict = railga.check(instance, plan)
    assert verdict.violations == ()
    assert verdict.objective.total == pytest.approx(reference.cost(reference.draft_of(plan)))


def test_without_delta_recovery_a_block_is_lost():
    # Extending the first train is the cheapest way to D, but uses up its work events: it cannot stop at E.
    instance = railway(
        {"AB": 10, "BC": 10, "CD": 10, "DE": 10, "EF": 10},
        ["BC", "AE"],
        ["ABC", "CD", "DEF"],
        max_work_events_per_train=2,
        max_swaps_per_block=0,
    )
    assert in_order(instance)[0].missed == ()
    assert [entry.id for entry in in_order(instance, delta_recovery=False)[0].missed] == ["b1"]


def test_path_correction_saves_the_ride_out_and_back():
    instance = railway({"AB": 10, "BC": 10, "BD": 10}, ["AC", "BD"], ["ABC", "CBD"])
    plan, corrected = in_order(instance)
    _, uncorrected = in_order(instance, path_correction=False)
    assert [train.stops for train in plan.trains] == [tuple("ABCBD")]
    assert uncorrected.total - corrected.total == 10 * 20


def test_path_improvement_saves_a_train():
    instance = railway({"AB": 10, "BC": 10, "CD": 10}, ["AB", "CD"], ["AB", "BCD"])
    plan, improved = in_order(instance)
    _, unimproved = in_order(instance, path_improvement=False)
    assert [train.stops for train in plan.trains] == [tuple("ABCD")]
    assert unimproved.total - improved.total == 400 - 50


def test_a_merge_saves_a_train():
    instance = railway({"AB": 10, "BC": 10, "CD": 10}, ["AB", "CD", "AD"])
    plan, merged = in_order(instance)
    _, apart = in_order(instance, merges=False)
    assert [train.stops for train in plan.trains] == [tuple("ABCD")]
    assert (merged.train_start, apart.train_start) == (400, 800)
    assert merged.total < apart.total


def test_a_train_is_extended_backwards():
    plan, _ = in_order(railway({"AB": 10, "BC": 10}, ["BC", "AC"]))
    assert [train.stops for train in plan.trains] == [tuple("ABC")]


@pytest.mark.parametrize(("scope", "trains"), [("link", 1), ("train", 2)])
def test_the_block_limit_is_read_per_link_or_per_train(scope, trains):
    instance = railway({"AB": 10, "BC": 10}, ["AB", "BC"], max_blocks_per_train=1, block_limit_scope=scope)
    assert len(in_order(instance)[0].trains) == trains


def test_a_run_takes_whichever_tied_path_has_the_block():
    square = railway({"AB": 0.1, "BD": 0.2, "AC": 0.15, "CD": 0.15}, ["BD", "CD"])
    instance = Instance(
        **square.tables(), crew_segments=[CrewSegment("s", "A", "D")], parameters=square.parameters
    )
    plan, _ = in_order(instance)
    assert plan.missed == ()
    assert sorted(run.path[1] for train in plan.trains for run in train.runs) == ["B", "C"]


def test_decode_names_wrong_ids_and_explains_those_left_out():
    instance = railway({"AB": 10}, ["AB", "BA"])
    with pytest.raises(railga.InputError, match=r"(?s)'b0' is repeated.*'b7' is not a block"):
        decode(instance, ["b0", "b0", "b7"])
    assert [(m.id, m.reason) for m in decode(instance, ["b1"]).missed] == [
        ("b0", "it is not in the order given")
    ]


@pytest.mark.parametrize("scope", ["link", "train"])
def test_random_orders_decode_on_ras_data(shared_data, scope):
    instance = railga.read(
        shared_data / "train-design/ras2011-2.csv", parameters={"block_limit_scope": scope}
    )
    order = [block.id for block in instance.blocks]
    for seed in range(3):
        random.Random(seed).shuffle(order)
        missed = decode(instance, order).missed
        assert sum(entry.reason.startswith("no crew segment reaches") for entry in missed) == 5

"""The checker: each term, each rule, and plans that make no sense."""

import json
import pickle
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railga.files.reading import read, read_plan
from railga.train_design.check import check
from railga.train_design.instance import Block, CrewSegment, Instance, Link, Parameters, Yard
from railga.train_design.plan import Leg, Missed, Objective, Plan, Run, Train, Trip

# A to C is 30 by way of B or of D, and 31 direct.
INSTANCE = Instance(
    yards=[Yard("A"), Yard("B", 3), Yard("C", 7), Yard("D"), Yard("E")],
    links=[
        Link(*ends, miles)
        for ends, miles in {"AB": 10, "BC": 20, "AD": 15, "DC": 15, "AC": 31, "CE": 5}.items()
    ],
    crew_segments=[
        CrewSegment("ac", "A", "C"),
        CrewSegment("ce", "C", "E"),
        CrewSegment("via", "A", "C", "A>D>C"),
    ],
    blocks=[
        Block("x", "A", "E", 2, 100, 200),
        Block("y", "B", "C", 3, 50, 60),
        Block("z", "A", "B", 4, 10, 10),
    ],
    parameters=Parameters(100, 2, 0.5, 30, 1000, 11, 13),
)


def train(name, *runs):
    return Train(name, tuple(Run(segment, tuple(path)) for segment, path in map(str.split, runs)))


def trip(name, *legs):
    return Trip(name, tuple(Leg(*leg) for leg in legs))


TRAINS = (train("1", "ac ABC"), train("2", "ce CE", "ce EC"))
TRIPS = (trip("x", ("1", 0, 2), ("2", 0, 1)), trip("y", ("1", 1, 2)), trip("z", ("1", 0, 1)))
PLAN = Plan(TRAINS, TRIPS)


def rules(instance, plan):
    return [violation.rule for violation in check(instance, plan).violations]


def with_link(index, **changes):
    links = list(INSTANCE.links)
    links[index] = replace(links[index], **changes)
    return replace(INSTANCE, links=links)


def test_each_term():
    verdict = check(INSTANCE, PLAN)
    assert verdict.objective == Objective(200, 80, 0.5 * (2 * 35 + 3 * 20 + 4 * 10), 60, 7, 0, 11, 26)
    assert (
        verdict.as_dict().items()
        >= {"feasible": True, "objective": verdict.objective.as_dict(), "violations": []}.items()
    )
    assert verdict.as_dict()["objective"]["total"] == 469
    assert pickle.loads(pickle.dumps(verdict)) == verdict


def test_absent_or_legless_block_is_missed():
    verdict = check(INSTANCE, Plan((), (trip("x"),), (Missed("y", "no room"),)))
    assert (verdict.feasible, verdict.objective) == (True, Objective(missed=9000))


def test_reboarding_the_same_train_is_a_swap_and_one_block():
    instance = INSTANCE.with_parameters(block_limit_scope="train", max_blocks_per_train=1)
    plan = Plan((train("1", "ac ABC", "ce CE"),), (trip("x", ("1", 0, 1), ("1", 1, 3)),))
    verdict = check(instance, plan)
    assert (verdict.feasible, verdict.objective.swaps, verdict.objective.work_events) == (True, 3, 30)


@pytest.mark.parametrize(
    ("runs", "broken"),
    [
        (["ac ADC", "ac CBA", "via ADC", "via CDA"], []),
        (["ac AC"], ["segment_path"]),
        (["via ABC"], ["segment_path"]),
        (["ac AB"], ["whole_segment"]),
        (["ac AEC"], ["unknown_link"]),
        (["nowhere AB"], ["unknown_segment"]),
        (["ac ABC", "ce EC"], ["runs_join"]),
        ([], ["empty_train"]),
    ],
)
def test_rules_of_runs(runs, broken):
    assert rules(INSTANCE, Plan((train("1", *runs),))) == broken


@pytest.mark.parametrize(("distance", "broken"), [(30 + 5e-7, []), (30 + 5e-6, ["segment_path"])])
def test_ties_hold_within_the_tolerance(distance, broken):
    assert rules(with_link(4, distance=distance), Plan((train("1", "ac AC"),))) == broken


@pytest.mark.parametrize(
    ("trips", "broken"),
    [
        ([trip("y", ("1", 0, 2))], ["legs_join"]),
        ([trip("x", ("1", 0, 2))], ["legs_join"]),
        ([trip("x", ("1", 0, 1), ("2", 0, 1))], ["legs_join"]),
        ([trip("y", ("9", 1, 2))], ["unknown_train"]),
        *(
            ([trip("y", ("1", *stops))], ["leg_stops"])
            for stops in [(1, 1), (2, 1), (-2, 2), (1, 3), (1.5, 2)]
        ),
        ([trip("w")], ["unknown_block"]),
        ([TRIPS[1], TRIPS[1]], ["repeated_id"]),
    ],
)
def test_rules_of_legs(trips, broken):
    assert rules(INSTANCE, Plan(TRAINS, tuple(trips))) == broken


def test_every_breach_is_listed():
    plan = Plan((*TRAINS, TRAINS[0]), TRIPS, (Missed("x"), Missed("w")))
    assert rules(INSTANCE, plan) == ["repeated_id", "unknown_block", "carried_and_missed"]


@pytest.mark.parametrize(
    ("link", "rule", "holds", "breaks"),
    [(1, "max_length", 150 - 5e-7, 150 - 5e-6), (1, "max_weight", 260, 259), (5, "max_trains", 2, 1)],
)
def test_limits_of_links(link, rule, holds, breaks):
    assert rules(with_link(link, **{rule: holds}), PLAN) == []
    assert rules(with_link(link, **{rule: breaks}), PLAN) == [rule]


@pytest.mark.parametrize(
    ("rule", "scope", "least", "breaches"),
    [
        ("max_swaps_per_block", "link", 1, 1),
        ("max_work_events_per_train", "link", 1, 2),
        ("max_blocks_per_train", "link", 2, 2),
        ("max_blocks_per_train", "train", 3, 1),
    ],
)
def test_limits_of_parameters(rule, scope, least, breaches):
    instance = INSTANCE.with_parameters(block_limit_scope=scope)
    assert rules(instance.with_parameters(**{rule: least}), PLAN) == []
    assert rules(instance.with_parameters(**{rule: least - 1}), PLAN) == [rule] * breaches


def several(strategy):
    return st.lists(strategy, max_size=3).map(tuple)


RUNS = st.builds(Run, st.sampled_from(["ac", "ce", "via", "?"]), several(st.sampled_from("ABCDE?")))
LEGS = st.builds(Leg, st.sampled_from("12"), st.integers(-1, 4), st.integers(-1, 4))


@given(
    several(st.builds(Train, st.sampled_from("12"), several(RUNS))),
    several(st.builds(Trip, st.sampled_from("xyz?"), several(LEGS))),
)
def test_nonsense_is_scored(trains, trips):
    verdict = check(INSTANCE, Plan(trains, trips))
    assert min(verdict.objective.as_dict().values()) >= 0
    assert verdict.objective.train_start == 100 * len({entry.id for entry in trains})


def test_known_plans(shared_data):
    totals = {}
    for path in (shared_data / "train-design").glob("*.plan.json"):
        verdict = check(read(path.with_name(f"{path.name.split('.')[0]}.csv")), read_plan(path))
        assert verdict.violations == ()
        assert verdict.objective.as_dict() == pytest.approx(
            json.loads(path.read_bytes())["objective"], abs=1e-6
        )
        totals[path.name] = verdict.objective.total
    assert totals["ras2011-example.printed.plan.json"] == 18_088.75

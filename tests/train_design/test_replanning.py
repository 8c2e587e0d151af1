"""Starting from a plan, locking part of one, pricing changes, and comparing."""

import itertools
import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railga
from railga.train_design import Block, CrewSegment, Instance, Leg, Link, Plan, Run, Train, Trip, Yard
from tests.conftest import examples, run
from tests.train_design.small import instances, railway

INSTANCE = railga.generate("train-design", yards=25, blocks=60, seed=8)
LINE = railway({"AB": 10, "BC": 10, "CD": 10}, ["AB", "CD", "AD"])


def train(name, stops):
    return Train(
        name,
        tuple(Run(str("ABCD".index(min(a, b)) + 1), (a, b)) for a, b in itertools.pairwise(stops)),
    )


TODAY = Plan(
    (train("Local", "ABCD"),),
    (Trip("b0", (Leg("Local", 0, 1),)), Trip("b1", (Leg("Local", 2, 3),)), Trip("b2", (Leg("Local", 0, 3),))),
)


def changed(instance, **tables):
    return Instance(**instance.tables() | tables, parameters=instance.parameters)


def part_of(plan, names, with_blocks):
    trips = [trip for trip in plan.blocks if all(leg.train in names for leg in trip.legs)]
    return Plan(
        tuple(t for t in plan.trains if t.id in names), tuple(trips[::with_blocks]) if with_blocks else ()
    )


@pytest.fixture(scope="module")
def good():
    return railga.solve(INSTANCE, seed=1)


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_with_no_time_a_start_comes_back_as_it_was(good, method):
    result = railga.solve(INSTANCE, method=method, start=good.plan, time_limit=0)
    assert (result.plan, result.notes) == (good.plan, ())


def test_a_poor_start_is_improved():
    poor = railga.solve(INSTANCE, method="ga", iterations=0)
    assert railga.solve(INSTANCE, start=poor.plan, iterations=20_000).objective.total < poor.objective.total


@settings(max_examples=examples(150))
@given(
    instances(yards=6, segments=6, blocks=8),
    instances(yards=6, segments=6, blocks=8),
    st.sampled_from([0, 300]),
)
def test_a_plan_for_another_railway_is_repaired_and_one_for_this_never_worsened(instance, other, price):
    foreign = railga.solve(other, iterations=200).plan
    first = railga.solve(instance, start=foreign, iterations=200, change_cost=price)
    second = railga.solve(instance, start=first.plan, iterations=200, seed=1, change_cost=price)
    assert railga.check(instance, first.plan).feasible
    assert second.notes == ()
    assert second.objective.total <= first.objective.total + 1e-6


@pytest.mark.parametrize(
    ("instance", "notes"),
    [
        (changed(LINE, blocks=LINE.blocks[1:]), ["block b0 was dropped: it is no longer in the traffic"]),
        (
            changed(LINE, blocks=[replace(LINE.blocks[0], destination="C"), *LINE.blocks[1:]]),
            ["block b0 lost its trip: it is bound for C, not B"],
        ),
        (
            changed(LINE, links=[Link("A", "B", 10, 15), *LINE.links[1:]]),
            ["block b2 lost its trip: train Local would exceed max_length on link A - B"],
        ),
        (
            changed(LINE, links=[LINE.links[0], LINE.links[2]]),
            [
                "train Local lost its run B > C: no link joins B and C",
                "block b2 lost its trip: train Local no longer runs that way",
            ],
        ),
        (
            LINE.with_parameters(max_work_events_per_train=1),
            ["block b1 lost its trip: train Local would exceed max_work_events_per_train"],
        ),
    ],
)
def test_what_no_longer_holds_is_dropped_and_named(instance, notes):
    result = railga.solve(instance, start=TODAY, iterations=0)
    assert list(result.notes) == notes
    assert "Local" in [train.id for train in result.plan.trains]


def test_a_price_on_changes_keeps_a_small_change_small(good):
    origin, destination = INSTANCE.blocks[0].destination, INSTANCE.blocks[0].origin
    more = changed(INSTANCE, blocks=[*INSTANCE.blocks[1:], Block("new", origin, destination, 20, 1200, 1500)])

    def changes(price):
        result = railga.solve(more, start=good.plan, change_cost=price, seed=2)
        assert result.plan.missed == ()
        return len(railga.compare(more, good.plan, result.plan).changes)

    assert changes(2000) <= 6 < changes(0)


def test_a_block_that_leaves_a_changed_train_is_charged_as_compare_lists_it():
    instance = railway({"AB": 10}, ["AB", "AB"])
    start = Plan(
        (train("X", "AB"), train("Y", "BAB")), (Trip("b0", (Leg("X", 0, 1),)), Trip("b1", (Leg("Y", 1, 2),)))
    )
    result = railga.solve(instance, start=start, change_cost=200)
    changes = railga.compare(instance, start, result.plan).changes
    assert result.history[-1].total == result.objective.total + 200 * len(changes)
    assert len(changes) == 2


def test_a_change_is_made_only_if_it_saves_its_price():
    instance = railway({"AB": 10, "BC": 10}, ["AB"])
    start = Plan((train("T", "ABC"),), (Trip("b0", (Leg("T", 0, 1),)),))
    saving = 10 * 10 + 50
    for price, stops in ((saving - 1, "AB"), (saving + 1, "ABC")):
        (kept,) = railga.solve(instance, start=start, change_cost=price).plan.trains
        assert (kept.id, kept.stops) == ("T", tuple(stops))


def assert_kept(lock, plan):
    assert set(lock.trains) <= set(plan.trains)
    assert set(lock.blocks) <= set(plan.blocks)


@settings(max_examples=examples(150))
@given(
    instances(yards=6, segments=6, blocks=8),
    st.sampled_from(["auto", "ga"]),
    st.integers(0, 2),
    st.booleans(),
)
def test_locked_trains_and_legs_are_kept_exactly(instance, method, with_blocks, from_start):
    old = railga.solve(
        instance, method="ga", iterations=0, settings={"population": 2, "sorted_founders": 0}
    ).plan
    lock = part_of(old, [train.id for train in old.trains[::2]], with_blocks)
    iterations = 1500 if method == "auto" else 2
    result = railga.solve(
        instance, method=method, lock=lock, start=old if from_start else None, iterations=iterations
    )
    assert_kept(lock, result.plan)
    assert result.notes == ()


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_other_blocks_ride_a_locked_train_which_is_not_extended(method):
    lock = Plan((train("Shuttle", "BABC"),), (Trip("b0", (Leg("Shuttle", 1, 2),)),))
    result = railga.solve(LINE, method=method, lock=lock)
    assert_kept(lock, result.plan)
    assert [t.stops for t in result.plan.trains[1:]] == [tuple("CD")]
    assert [leg.train for trip in result.plan.blocks if trip.id == "b2" for leg in trip.legs] == [
        "Shuttle",
        "T1",
    ]


def test_contradictory_locks_are_named():
    with pytest.raises(railga.InputError) as caught:
        railga.solve(changed(LINE, links=[Link("A", "B", 10, 15, None, 0), *LINE.links[1:]]), lock=TODAY)
    assert "lock: train Local has a length of 20" in str(caught.value)
    assert "lock: link A - B is traversed 1 times" in str(caught.value)


@pytest.mark.parametrize(
    "options", [{"change_cost": 5}, {"change_cost": 5, "start": TODAY, "method": "ga"}, {"change_cost": -1}]
)
def test_a_price_that_would_have_no_effect_is_refused(options):
    with pytest.raises(railga.InputError, match="change_cost"):
        railga.solve(LINE, **options)


def test_a_tied_path_that_the_search_does_not_list_can_be_locked():
    cells = [(x, y) for x in range(6) for y in range(6)]
    links = [
        Link(f"{x}{y}", f"{a}{b}", 1) for x, y in cells for a, b in ((x + 1, y), (x, y + 1)) if max(a, b) < 6
    ]
    yards, segments = [Yard(f"{x}{y}") for x, y in cells], [CrewSegment("s", "00", "55")]
    instance = Instance(
        yards=yards, links=links, crew_segments=segments, blocks=[], parameters=LINE.parameters
    )
    lock = Plan(
        (Train("T", (Run("s", ("55", "45", "44", "34", "33", "23", "22", "12", "02", "01", "00")),)),)
    )
    assert railga.solve(instance, lock=lock).plan == lock


def test_compare_lists_trains_blocks_and_costs_and_ignores_new_names():
    after = Plan(
        (train("Short", "ABC"), train("Extra", "DC")),
        (Trip("b0", (Leg("Short", 0, 1),)), Trip("b2", (Leg("Short", 0, 2),))),
    )
    comparison = railga.compare(LINE, TODAY, after)
    assert [(change.kind, change.id, change.how) for change in comparison.changes] == [
        ("train", "Short", "changed"),
        ("train", "Extra", "added"),
        ("block", "b1", "no longer carried"),
        ("block", "b2", "rerouted"),
    ]
    assert (comparison.difference["train_start"], comparison.difference["missed"]) == (400, 50_000)
    assert ("train", "Extra", "dropped") in [
        (c.kind, c.id, c.how) for c in railga.compare(LINE, after, TODAY).changes
    ]
    assert railga.compare(LINE, TODAY, railga.solve(LINE).plan).changes == ()


def test_the_commands_replan_from_a_workbook(tmp_path):
    railga.write(changed(LINE, blocks=LINE.blocks[:1]), instance := tmp_path / "line.json")
    railga.write(TODAY, today := tmp_path / "today.xlsx", instance=LINE)
    solved = run("solve", instance, "--start", today, "--change-cost", 1, "-o", tmp_path / "new")
    assert "Start: block b1 was dropped" in solved.stdout
    assert "Trains changed: 1" in run("compare", instance, today, tmp_path / "new").stdout
    assert (
        json.loads(run("compare", instance, today, tmp_path / "new", "--json").stdout)["difference"][
            "train_distance"
        ]
        == -200
    )
    refused = run("solve", instance, "--lock", today)
    assert (refused.returncode, "lock: block b1 is not in the instance" in refused.stderr) == (2, True)

"""Each breach names its subjects, and its amount and limit where it has them."""

import json
from dataclasses import replace

import pytest

import railga
from railga import Subject, Violation, registry
from tests.conftest import example, run

#: For each problem, a limit that its example's plan breaks once it is lowered: table, column, value, rule, subjects.
LOWERED = [
    ("train-design", "links", "max_length", 100, "max_length", ["train", "link"]),
    ("train-design", "links", "max_trains", 1, "max_trains", ["link"]),
    ("blocking", "yards", "max_blocks", 1, "max_blocks", ["yard"]),
    ("operating-plan", "links", "max_weight", 100, "max_weight", ["train", "link"]),
    ("formation", "links", "max_cars", 1, "max_cars", ["link"]),
    ("corridor", "loops", "upper_capacity", 1, "capacity", ["loop", "arc"]),
    ("scheduled", "yards", "classification_capacity", 1, "classification_capacity", ["yard"]),
]


def with_column(instance, table, column, value):
    return replace(instance, **{table: [replace(row, **{column: value}) for row in getattr(instance, table)]})


@pytest.mark.parametrize(("problem", "table", "column", "value", "rule", "kinds"), LOWERED)
def test_a_broken_limit_has_its_subjects_amount_and_limit(problem, table, column, value, rule, kinds):
    instance = example(problem)
    instance = instance.with_parameters(overload_cost=None) if problem == "formation" else instance
    plan = railga.solve(example(problem), iterations=0).plan
    found = [
        v
        for v in railga.check(with_column(instance, table, column, value), plan).violations
        if v.rule == rule
    ]
    assert found
    for violation in found:
        assert [subject.kind for subject in violation.subjects] == kinds
        assert violation.amount > violation.limit == value and f"{violation.amount:.12g}" in violation.message
        assert all(
            part in violation.message for subject in violation.subjects for part in subject.id.split(" > ")
        )


def test_a_headway_names_both_trains_and_is_a_least_value():
    plan = railga.solve(example("timetable"), iterations=0).plan
    first = railga.check(with_column(example("timetable"), "links", "headway", 1000), plan).violations[0]
    assert [subject.kind for subject in first.subjects] == ["train", "train", "link"]
    assert first.amount < first.limit == 1000


def test_an_operating_plan_calls_a_piece_a_piece():
    plan = railga.solve(example("operating-plan"), iterations=0).plan
    (found,) = railga.check(
        example("operating-plan"), replace(plan, blocks=(*plan.blocks, plan.blocks[0]))
    ).violations
    assert (found.subjects, found.amount, found.limit) == ((Subject("piece", plan.blocks[0].id),), None, None)


@pytest.mark.parametrize("problem", registry.names())
def test_no_breach_is_without_a_subject(problem):
    plan = railga.solve(example(problem), iterations=0).plan
    spoilt = [
        replace(plan, **{name: change(rows)})
        for name, rows in vars(plan).items()
        for change in (lambda rows: rows[1:], lambda rows: rows * 2, lambda rows: ())
    ]
    found = [violation for each in spoilt for violation in railga.check(example(problem), each).violations]
    assert found and all(violation.subjects for violation in found)


def test_check_prints_them_as_json(example_folder, tmp_path):
    railga.write(railga.solve(example("train-design"), iterations=0), plan := tmp_path / "plan.json")
    done = run("check", example_folder, plan, "--json", "--set", "max_train_distance=10")
    first = json.loads(done.stdout)["violations"][0]
    assert first.pop("amount") > 10 and first.pop("message")
    assert first == {"rule": "max_train_distance", "subjects": [{"kind": "train", "id": "T1"}], "limit": 10}


def test_violations_are_equal_by_rule_and_message_alone():
    assert Violation("a", "b", subjects=(Subject("yard", "A"),), amount=1) == Violation("a", "b")

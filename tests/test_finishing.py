"""What follows a search is done once, and its quick ways give what the plain ones do."""

import random
from dataclasses import fields, is_dataclass, replace

import pytest

import railga
from railga import registry
from railga.cli import execute
from railga.engine.last_check import keeping_last_check
from railga.engine.plan_text import encoded_tables
from railga.operating_plan import check as operating_check
from railga.operating_plan import solve as operating_solve
from railga.tables.forms import json_form, json_plan
from railga.train_design import Leg, Missed, Plan, Run, Train, Trip
from railga.train_design import check as train_check
from railga.train_design.evaluation import Evaluation
from tests.conftest import EXAMPLES, example, examples


def calls_of(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **named: calls.append(args) or real(*args, **named))
    return calls


@pytest.mark.parametrize("problem", ["train-design", "blocking", "operating-plan", "timetable"])
def test_the_command_evaluates_its_plan_once(problem, tmp_path, monkeypatch):
    calls = calls_of(monkeypatch, registry.find(problem).evaluate, "__init__")
    outputs = ["-o", str(tmp_path / "plan.xlsx"), "--report", str(tmp_path / "plan.html")]
    with pytest.raises(SystemExit, match="0"):
        execute(["solve", str(EXAMPLES / problem), "--iterations", "0", "-q", *outputs])
    assert len(calls) == 1


def test_an_operating_plan_s_search_counts_its_total_without_the_checker(monkeypatch):
    calls = calls_of(monkeypatch, registry.find("blocking").evaluate, "__init__")
    railga.solve(example("operating-plan"), iterations=100)
    assert len(calls) == 1


def test_a_kept_check_is_of_one_plan_on_one_instance():
    instance = example("train-design")
    plan = railga.solve(instance, iterations=0).plan
    with keeping_last_check():
        assert railga.check(instance, plan).objective is railga.check(instance, plan).objective
        assert not railga.check(instance.with_parameters(max_blocks_per_train=0), plan).feasible
        assert railga.check(instance, plan).feasible
        assert not railga.check(instance, replace(plan, trains=())).feasible
    assert railga.check(instance, plan).objective is not railga.check(instance, plan).objective


def test_a_sound_plan_is_checked_and_summarised_without_its_stops(monkeypatch):
    calls, problem = calls_of(monkeypatch, Evaluation, "_stops"), registry.find("operating-plan")
    result = railga.solve(example("operating-plan"), iterations=0)
    assert problem.summarise(problem.to_show(result.instance, result.plan))
    assert not calls


def test_ctrl_c_while_the_joint_search_is_set_up_keeps_the_plan_that_is_there(monkeypatch):
    real = operating_solve.TrainSearch.first_plan

    def first_plan(search):
        if planners:
            planners[0][0].job.monitor.halted = "interrupted"
        return real(search)

    planners = calls_of(monkeypatch, operating_solve.Planner, "searched")
    searches = calls_of(monkeypatch, operating_solve.Search, "run")
    monkeypatch.setattr(operating_solve.TrainSearch, "first_plan", first_plan)
    with pytest.raises(railga.Interrupted) as caught:
        railga.solve(example("operating-plan"), iterations=100)
    assert caught.value.plan.trains and planners and not searches


def spoilt(value, rng):
    """With one entry somewhere dropped, repeated or changed."""
    if is_dataclass(value):
        name = rng.choice([field.name for field in fields(value) if getattr(value, field.name) is not None])
        return replace(value, **{name: spoilt(getattr(value, name), rng)})
    if isinstance(value, tuple) and value:
        at, other = rng.randrange(len(value)), rng.choice(value)
        changed = (spoilt(value[at], rng),)
        return (
            *value[:at],
            *rng.choice([(), (other,), (other, value[at]), *[changed] * 6]),
            *value[at + 1 :],
        )
    if isinstance(value, str):
        return value[:-1] + rng.choice("123")
    if isinstance(value, float):
        return value * (1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-8, 0))
    return value + rng.choice([-1, 1]) if isinstance(value, int) else value


def spoilt_cases():
    rng, instance = random.Random(1), railga.generate("operating-plan", yards=12, shipments=30, seed=2)
    shipments = [replace(s, car_length=rng.choice([None, 40.0])) for s in instance.shipments]
    instance = type(instance)(**instance.tables() | {"shipments": shipments}, parameters=instance.parameters)
    plan = railga.solve(instance, iterations=200).plan
    tighter = [
        {"max_train_distance": 300},
        {"max_work_events_per_train": 1},
        {"max_blocks_per_train": 2},
        {"max_blocks_per_train": 3, "block_limit_scope": "train"},
        {"max_swaps_per_block": 0},
        {"max_block_detour": 1.01},
    ]
    yield from ((instance.with_parameters(**limits), plan) for limits in tighter)
    for limit in ({"max_length": 500}, {"max_weight": 500}, {"max_trains": 1}):
        links = [replace(link, **limit) for link in instance.links]
        yield type(instance)(**instance.tables() | {"links": links}, parameters=instance.parameters), plan
    yield from ((instance, spoilt(plan, rng)) for _ in range(examples(900)))


def test_the_arrays_clear_no_plan_that_breaks_a_rule(monkeypatch):
    cases, check = list(spoilt_cases()), operating_check.check
    quick = [check(*case).violations for case in cases]
    monkeypatch.setattr(train_check._Arrays, "has_sound_legs", lambda _: False)
    monkeypatch.setattr(train_check._Arrays, "is_within_limits", lambda _: False)
    monkeypatch.setattr(operating_check, "_doubtful", lambda both: set(both.blocked.blocks))
    assert quick == [check(*case).violations for case in cases]
    rules = {violation.rule for violations in quick for violation in violations}
    assert rules >= {"legs_join", "leg_stops", "max_length", "max_trains", "pieces_short", "piece_mix"}


def assert_same_text(plan):
    assert json_form.dumps(encoded_tables(plan)) == json_form.dumps(json_plan.to_document(plan))


@pytest.mark.parametrize("problem", registry.names())
def test_a_plan_has_the_same_text_by_columns_as_by_rows(problem, monkeypatch):
    monkeypatch.setattr("railga.engine.plan_text.AT_ONCE", 3)
    assert_same_text(railga.solve(example(problem), iterations=0).plan)


def test_awkward_cells_have_the_same_text_by_columns():
    trains = (Train('a, "b"', (Run("é\n", ()), Run("1", ("\\", 2)))), Train("", ()))
    trips = (Trip("x", (Leg("a", 0, 1.5), Leg("b", True, 10**30))), Trip("y"))
    assert_same_text(Plan(trains, trips, (Missed("z"), Missed("w", "why", origin="A"))))

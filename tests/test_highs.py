"""What railga assumes of HiGHS, and what is left of a solve when HiGHS or a bound gives out."""

from dataclasses import replace

import highspy
import numpy as np
import pytest

import railga
from railga import train_design
from railga.blocking import problem
from railga.engine.highs import exact, running
from railga.engine.highs.integer import State, solve_integer
from railga.engine.highs.program import Program
from railga.engine.job import Limits
from railga.errors import SolverError
from railga.system.child_process import ChildDied
from railga.train_design import mip
from tests.blocking.small import four_yards
from tests.conftest import example


def program(lower=2.0):
    made = Program()
    made.row([(made.variable(1, 5), 1), (made.variable(3, 5), 1)], lower=lower)
    return made


def failing_runs(monkeypatch, count):
    """The next so many runs end without an answer."""
    real, left = running.run, iter(range(count))
    monkeypatch.setattr(
        running, "run", lambda *a: real(*a) if next(left, None) is None else running.Status.kUnknown
    )


def with_bound(monkeypatch, prove):
    monkeypatch.setattr(problem, "PROBLEM", replace(problem.PROBLEM, bound=prove))


@pytest.fixture
def in_process(monkeypatch):
    """The exact models run here, where HiGHS can be made to misbehave."""

    def messages(work, arguments, stop):
        sent = []
        try:
            work(sent.append, *arguments)
        finally:
            yield from sent

    for module in (exact, mip):
        monkeypatch.setattr(module, "messages", messages)


def test_a_linear_program_that_fails_is_cleared_and_tried_again(monkeypatch):
    failing_runs(monkeypatch, 2)
    assert (made := program()).solve_linear(lambda: False)
    assert made.solution()[0] == 2


def test_only_a_stop_counts_as_running_out_of_time():
    assert not program().solve_linear(lambda: True)
    with pytest.raises(SolverError, match="infeasible"):
        program(lower=11).solve_linear(lambda: False)


def test_a_linear_program_that_is_stopped_goes_on_from_where_it_was():
    def large():
        made, rng = Program(), np.random.default_rng(1)
        columns = [made.variable(cost) for cost in rng.uniform(1, 2, 300)]
        for weights in rng.uniform(0, 1, (200, 300)):
            made.row(zip(columns, weights, strict=True), lower=1)
        return made

    whole, resumed = large(), large()
    assert whole.solve_linear(lambda: False)
    steps = whole.highs.getInfo().simplex_iteration_count
    running.set_options(resumed.highs, presolve="off", simplex_iteration_limit=steps - 2)
    resumed.flush()
    running.run(resumed.highs, 1)
    running.set_options(resumed.highs, simplex_iteration_limit=10**6)
    assert resumed.solve_linear(lambda: False)
    assert resumed.highs.getInfo().simplex_iteration_count < steps / 2


def test_threads_are_set_and_clash_with_no_other_use_of_highs():
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", 3)
    own.addVariable()
    assert own.run() == highspy.HighsStatus.kOk
    for threads in (1, 2):
        made = program()
        made.binary()
        assert solve_integer(made, Limits(threads=threads), lambda state: None).ending == "optimal"
        assert made.highs.getOptions().threads == threads
    assert own.run() == highspy.HighsStatus.kOk


def test_a_solve_hands_its_threads_to_highs(monkeypatch, in_process):
    efforts = []
    monkeypatch.setattr(exact, "solve_integer", lambda p, e, t: efforts.append(e) or solve_integer(p, e, t))
    railga.solve(four_yards(), method="mip", threads=3)
    assert {effort.threads for effort in efforts} == {3}


def test_the_largest_legal_number_is_a_legal_coefficient():
    made = Program()
    made.row([(made.variable(1), 1e15)], lower=1e15)
    assert made.solve_linear(lambda: False)
    assert made.solution()[0] == pytest.approx(1)


def overweight():
    """Together its blocks weigh a thousandth more than a train may."""
    weights = (2022, 1741, 2514, 3723.001)
    return train_design.Instance(
        yards=[{"id": "A"}, {"id": "B"}],
        links=[{"from": "A", "to": "B", "distance": 100, "max_weight": 10_000, "max_trains": 2}],
        blocks=[train_design.Block(f"b{n}", "A", "B", 30, 1, weight) for n, weight in enumerate(weights)],
        parameters=example("train-design").parameters,
    )


def test_a_train_that_highs_s_tolerance_overloads_is_not_trusted():
    result = railga.solve(overweight(), method="mip")
    assert (len(result.plan.trains), result.stop_reason) == (2, "optimal")


@pytest.mark.parametrize("instance", [four_yards(), overweight()])
def test_infeasible_never_makes_the_plan_in_hand_optimal(monkeypatch, in_process, instance):
    for module in (exact, mip):
        monkeypatch.setattr(module, "solve_integer", lambda *_: State(None, None, 0, "infeasible"))
    with pytest.warns(RuntimeWarning, match="HiGHS called the model infeasible"):
        result = railga.solve(instance, method="mip")
    assert (result.stop_reason, result.bound) == ("solver_failed", None)


@pytest.mark.parametrize("instance", [four_yards(), overweight()])
def test_a_child_that_dies_leaves_the_plan_in_hand(monkeypatch, instance):
    def die(*_):
        raise ChildDied("out of memory")

    for module in (exact, mip):
        monkeypatch.setattr(module, "messages", die)
    with pytest.warns(RuntimeWarning, match="out of memory"):
        assert railga.solve(instance, method="mip").stop_reason == "solver_failed"


def test_a_bound_scales_with_a_huge_price():
    instance = example("train-design")
    links = [
        train_design.Link(k.origin, k.destination, k.distance, k.max_length, k.max_weight, 1)
        for k in instance.links
    ]
    tight = train_design.Instance(**instance.tables() | {"links": links}, parameters=instance.parameters)
    low, high = (railga.bound(tight.with_parameters(missed_car_cost=price)) for price in (1e8, 1e11))
    assert high.stop_reason == "converged"
    assert high.value == pytest.approx(1000 * low.value, rel=0.05)


def test_steep_congestion_has_a_bound():
    instance = railga.generate("formation", yards=5, shipments=12, tightness=300).with_parameters(
        congestion_power=6
    )
    result = railga.solve(instance, bound=True, iterations=1000, time_limit=9)
    assert not result.warnings
    assert 0 < result.bound <= result.objective.total


@pytest.mark.parametrize(
    "error", [RuntimeError("a fault"), MemoryError(), railga.NoPlanError(True, ["by mistake"])]
)
def test_a_bound_that_fails_never_costs_the_plan(monkeypatch, error):
    def prove(*_):
        raise error

    with_bound(monkeypatch, prove)
    with pytest.warns(RuntimeWarning, match="no bound could be proved"):
        result = railga.solve(four_yards(), bound=True, iterations=500)
    assert (result.objective.total, result.bound) == (80, None)


def test_a_bound_that_the_plan_beats_is_dropped(monkeypatch):
    with_bound(monkeypatch, lambda *_: (81.0, "converged"))
    with pytest.warns(RuntimeWarning, match="a bound was dropped"):
        assert railga.solve(four_yards(), bound=True, iterations=500).bound is None


def test_an_error_in_the_callback_is_not_taken_for_the_bound_s(monkeypatch):
    armed = []

    def progress(now):
        if armed:
            raise armed.pop()

    with_bound(monkeypatch, lambda _, job: armed.append(KeyError()) or job.is_over())
    with pytest.raises(KeyError):
        railga.solve(four_yards(), bound=True, iterations=500, progress=progress)

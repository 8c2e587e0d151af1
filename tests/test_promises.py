"""What every solve promises, whatever the method."""

import _thread
import pickle
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest

import railga
from railga.train_design import DecodeSettings
from railga.train_design.network import Network
from railga.verdict import confirm

INSTANCE = railga.generate("train-design", yards=30, blocks=60, seed=3, tightness=2)
searches = pytest.mark.parametrize(("method", "iterations"), [("ga", 12), ("auto", 60_000)])
ENDLESS = 10**12


@searches
def test_a_seed_gives_one_plan_at_any_thread_count(method, iterations):
    def plan(seed, threads):
        return railga.solve(INSTANCE, method=method, iterations=iterations, seed=seed, threads=threads).plan

    assert plan(5, 1) == plan(5, 2) == plan(5, 7) != plan(6, 2)


@searches
def test_the_time_limit_ends_the_search_with_a_plan(method, iterations):
    for limit in (0, 0.2):
        result = railga.solve(INSTANCE, method=method, time_limit=limit)
        assert result.stop_reason == "time_limit"
        assert len(result.plan.blocks) + len(result.plan.missed) == 60


@searches
def test_ctrl_c_raises_with_the_best_plan(method, iterations):
    def press(now):
        if now.total is not None:
            _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt) as caught:
        railga.solve(INSTANCE, method=method, iterations=ENDLESS, progress=press)
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert result.stop_reason == "interrupted"
    assert result.plan.trains
    assert railga.check(INSTANCE, result.plan).objective == result.objective


@searches
def test_the_callback_can_stop_the_search_or_fail_it(method, iterations):
    stopped = railga.solve(
        INSTANCE, method=method, iterations=ENDLESS, progress=lambda now: now.iterations > 0
    )
    assert stopped.stop_reason == "stopped"
    with pytest.raises(ZeroDivisionError):
        railga.solve(INSTANCE, method=method, iterations=ENDLESS, progress=lambda now: 1 / 0)


@searches
def test_the_history_falls_to_the_total(method, iterations):
    result = railga.solve(INSTANCE, method=method, iterations=iterations)
    totals = [at.total for at in result.history]
    assert len(totals) > 1
    assert totals == sorted(set(totals), reverse=True)
    assert totals[-1] == pytest.approx(result.objective.total)
    assert pickle.loads(pickle.dumps(result)) == result


def test_python_runs_while_rust_searches():
    """No thread is made to give way here, so the other one can run only if the core lets go by itself."""
    searching, answered, polls = threading.Event(), threading.Event(), []
    threading.Thread(target=lambda: searching.wait() and answered.set(), daemon=True).start()

    def progress(now):
        if now.iterations:
            polls.append(answered.is_set())
            searching.set()
        return any(polls) or len(polls) > 100

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        railga.solve(INSTANCE, iterations=ENDLESS, progress=progress)
    finally:
        sys.setswitchinterval(interval)
    assert polls[-1] and not polls[0]


def test_a_panic_becomes_an_ordinary_error(capfd):
    with pytest.raises(RuntimeError, match="a fault in railga itself"):
        Network(INSTANCE).core.decode([10**6], DecodeSettings())
    assert capfd.readouterr().err == ""


def test_a_plan_that_fails_the_checker_is_not_returned():
    result = railga.solve(INSTANCE, iterations=1)
    with pytest.raises(RuntimeError, match="it costs"):
        confirm(railga.check(INSTANCE, result.plan), result.objective.total - 1)
    with pytest.raises(RuntimeError, match="fails the checker"):
        confirm(
            railga.check(INSTANCE, replace(result.plan, trains=result.plan.trains[1:])),
            result.objective.total,
        )


def test_senseless_arguments_are_all_named():
    with pytest.raises(railga.InputError) as caught:
        railga.solve(INSTANCE, time_limit=float("nan"), iterations=1.5, seed=-1, threads=0)
    assert len(caught.value.faults) == 4
    with pytest.raises(railga.InputError, match="did you mean 'auto'"):
        railga.solve(INSTANCE, method="atuo")
    assert railga.solve(INSTANCE, iterations=np.int64(1), seed=np.uint8(2)).seed == 2

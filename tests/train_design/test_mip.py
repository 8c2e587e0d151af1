import _thread
import time

import pytest

import railga
from railga.system.child_process import messages
from tests.train_design.small import railway

THREE_TRAINS = railway({"AB": (10, 10)}, ["AB"] * 3)


def test_a_restriction_that_may_matter_claims_nothing():
    result = railga.solve(THREE_TRAINS, method="mip", settings={"runs_per_route": 2})
    assert (result.stop_reason, result.bound) == ("restricted_optimal", None)


def test_the_restriction_grows_until_cost_proves_it_harmless():
    result = railga.solve(THREE_TRAINS, method="mip")
    assert (result.stop_reason, result.gap) == ("optimal", 0)
    assert result.objective.total == railga.solve(THREE_TRAINS).objective.total


@pytest.mark.parametrize("instance", [railway({"AB": 10}, []), railway({"AB": (10, 1, 1, 0)}, ["AB"])])
def test_nothing_to_decide_is_optimal(instance):
    assert railga.solve(instance, method="mip").stop_reason == "optimal"


def test_a_large_instance_is_refused_with_the_way_out():
    with pytest.raises(railga.InputError, match="--method auto"):
        railga.solve(railga.generate("train-design", yards=100, blocks=250), method="mip")


def test_the_time_limit_and_ctrl_c_end_highs_with_a_plan():
    instance = railga.generate("train-design", yards=30, blocks=40)
    assert railga.solve(instance, method="mip", time_limit=0.5).stop_reason == "time_limit"
    with pytest.raises(railga.Interrupted) as caught:
        railga.solve(
            instance, method="mip", progress=lambda now: now.seconds > 0.3 and _thread.interrupt_main()
        )
    assert railga.check(instance, caught.value.plan).feasible


def sleeps(send):
    send("awake")
    time.sleep(3600)


def fails(send):
    raise KeyError("lost")


def dies(send):
    raise SystemExit


def test_a_child_that_will_not_stop_is_killed():
    received = []
    for message in messages(sleeps, (), lambda: bool(received)):
        received.append(message)
    assert received == ["awake"]


@pytest.mark.parametrize(("work", "error"), [(fails, KeyError), (dies, RuntimeError)])
def test_a_child_s_failure_reaches_the_caller(work, error):
    with pytest.raises(error):
        list(messages(work, (), lambda: False))

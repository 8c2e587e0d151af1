"""The methods and the bound. The checked core also recounts the design search's estimate as it goes."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.service_plan import Instance, Plan, Train
from railga.service_plan.plan import days_of, operating_part, timetable_part
from railga.tables.raw.from_python import cells_of
from railga.train_design import Run
from tests.blocking.small import instances_with_rules
from tests.conftest import example, examples, run
from tests.operating_plan.test_search import with_trains
from tests.service_plan.small import PLAN, TIMES, line, on_days, with_train


def with_times(base):
    pick = random.Random(repr(base.links)).choice
    tables = {name: [cells_of(row) for row in rows] for name, rows in base.tables().items()}
    for row in tables["shipments"]:
        row |= {"ready": pick([None, 600]), "max_minutes": pick([None, None, 500, 3000])}
    for row in tables["links"]:
        row["tracks"] = pick([1, 2, 2])
    more = {
        "speed": pick([5, 20]),
        "locomotive_weight": pick([6, 40]),
        "max_locomotives": 1000,
        "locomotive_cost": pick([10, 300]),
        "car_hour_cost": pick([0, 0.2]),
        "max_hold": pick([0, 120]),
        "min_days": pick([1, 3, 5, 7, 7]),
        "unserved_car_cost": 300,
    }
    return Instance(**tables, parameters=vars(base.parameters) | TIMES | more)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=examples(90))
@given(instances_with_rules(yards=5, shipments=7, unserved=[200, 30]))
def test_under_any_rules_the_plan_holds_and_stays_above_the_bound(base):
    instance = with_times(with_trains(base))
    result = railga.solve(instance, iterations=3000)
    assert railga.check(instance, result.plan).feasible
    assert result.history[-1].total == pytest.approx(result.objective.total)
    assert railga.bound(instance).value <= result.objective.total + 1e-6


@pytest.mark.parametrize("min_days", [1, 3, 7])
def test_the_bound_holds_the_least_time_of_cars_and_locomotives(min_days):
    instance = line(min_days=min_days)
    timeless = instance.with_parameters(car_hour_cost=0, locomotive_cost=0)
    bound, plain = (railga.bound(each).value for each in (instance, timeless))
    assert plain + 2 * (10 * 4 + 20 * 2) < bound <= railga.solve(instance, iterations=5000).objective.total


def test_a_second_train_is_run_where_it_keeps_each_under_its_locomotives():
    """Together the two need three locomotives all the way. Apart, the short one gets by with a short turn."""
    shipments = {"AB": {"cars": 39}, "AE": {"cars": 19}, "EA": {"cars": 19}, "BA": {"cars": 39}}
    instance = line(shipments, "ABCDE", {"distance": 400}, train_distance_cost=1, locomotive_cost=3000)
    one, dear = (
        railga.solve(instance.with_parameters(locomotive_cost=cost), iterations=20_000).plan
        for cost in (1, 3000)
    )
    assert len(one.trains) < len(dear.trains)
    assert railga.check(instance, dear).objective.total < railga.check(instance, one).objective.total - 2000


def test_thin_trains_run_on_the_fewest_days_allowed():
    thin = {"AC": {"cars": 2}, "CA": {"cars": 2}}
    daily, weekly = (railga.solve(line(thin, min_days=days), iterations=5000) for days in (7, 3))
    assert {len(days_of(train)) for train in daily.plan.trains} == {7}
    assert {len(days_of(train)) for train in weekly.plan.trains} == {3}
    assert weekly.objective.total < 0.75 * daily.objective.total


def test_a_promise_gets_a_block_of_its_own():
    def via(promise):
        shipments = {"AB": {"cars": 10}, "BC": {"cars": 10}, "AC": {"cars": 10, "max_minutes": promise}}
        instance = line(shipments, max_blocks_per_train=1, car_hour_cost=0.1, late_hour_cost=200)
        result = railga.solve(instance, iterations=10_000)
        assert result.objective.lateness == 0
        return "".join(result.plan.shipments[2].via)

    assert (via(None), via(320)) == ("ABC", "AC")


@pytest.mark.filterwarnings("ignore:even a train")
def test_a_promise_that_no_train_could_keep_is_named():
    result = railga.solve(line({"AC": {"cars": 10, "max_minutes": 239}}), iterations=0)
    assert any("AC (3:59 promised, 4:00 needed)" in warning for warning in result.warnings)
    assert not railga.solve(line({"AC": {"cars": 10, "max_minutes": 240}}), iterations=0).warnings


@pytest.mark.parametrize("name", ["speed", "car_hour_cost", "locomotive_cost"])
def test_a_missing_speed_or_cost_is_named_with_its_remedy(name):
    with pytest.raises(railga.InputError, match=f"{name} is missing.*railga derive service-plan"):
        line(**{name: None})


def test_a_shipment_that_no_train_can_carry_is_unserved_and_not_missed():
    shipments = {"AC": {"cars": 5, "car_weight": 900}, "BC": {"cars": 20}}
    instance = line(shipments, link={"max_weight": 2500, "max_trains": 1}, unserved_car_cost=900)
    result = railga.solve(instance, iterations=3000)
    unserved, served = result.plan.shipments
    assert (unserved.via, served.via, result.plan.missed) == ((), ("B", "C"), ())
    assert unserved.reason


@pytest.mark.parametrize("method", ["ga", "mip"])
def test_the_other_methods_run_the_stages_in_turn(method):
    result = railga.solve(line(min_days=3), method=method, iterations=5, time_limit=60)
    assert result.objective.total <= 11_660
    assert all(train.days is None for train in result.plan.trains)


def test_an_operating_plan_is_a_start_with_or_without_its_timetable(tmp_path):
    design, times = operating_part(PLAN), timetable_part(PLAN)
    kept = railga.solve(line(), start=design, change_cost=1e6, iterations=3000).plan
    assert operating_part(kept) == design
    railga.write(line(), instance := tmp_path / "line.json")
    railga.write(design, tmp_path / "design.json")
    railga.write(times, tmp_path / "times.json")
    options = (
        "--start",
        tmp_path / "design.json",
        "--start-times",
        tmp_path / "times.json",
        "--change-cost",
        1e6,
    )
    assert run("solve", instance, *options, "--iterations", 500, "-o", tmp_path / "new.json").returncode == 0
    assert railga.check(line(), railga.read_plan(tmp_path / "new.json")).objective.total == 11_660


def test_the_timetable_of_another_plan_is_refused_as_a_start():
    times = timetable_part(replace(PLAN, trains=(replace(PLAN.trains[0], id="9"),)))
    with pytest.raises(railga.InputError, match="lacks trains 9"):
        railga.solve(line(), start=(operating_part(PLAN), times))


@pytest.mark.parametrize("plan", [with_train(PLAN, "2", link_minutes=(150,)), on_days((1, 3, 5), 5)])
def test_a_locked_train_keeps_its_days_and_times(plan):
    lock = Plan(trains=plan.trains[1:2])
    result = railga.solve(line(min_days=3), lock=lock, iterations=3000)
    (kept,) = (train for train in result.plan.trains if train.id == "2")
    assert replace(kept, holds=None) == lock.trains[0]


def test_a_start_follows_new_traffic():
    shipments = {"AC": {"cars": 25}, "BC": {"cars": 20}, "CA": {"cars": 4}}
    plan = railga.solve(line(shipments), start=PLAN, change_cost=1e6, iterations=3000).plan
    assert [(train.id, train.departure) for train in plan.trains] == [("1", 360), ("2", 1080), ("3", 1320)]
    assert sum(trip.cars for trip in plan.trips) == 49


def test_the_joint_search_beats_the_stages_in_turn():
    instance, design = (
        example("service-plan"),
        railga.solve(example("operating-plan"), iterations=60_000).plan,
    )
    staged = railga.solve(instance, lock=design, iterations=60_000)
    assert operating_part(staged.plan).trains == design.trains
    assert railga.solve(instance, iterations=120_000).objective.total < 0.99 * staged.objective.total


@pytest.mark.parametrize("seed", range(2))
def test_generated_weeks_on_single_track_are_solved(seed):
    instance = railga.generate("service-plan", yards=10, shipments=30, seed=seed, rules=True)
    result = railga.solve(instance, iterations=10_000)
    assert railga.check(instance, result.plan).feasible
    assert any(train.days for train in result.plan.trains)


@pytest.mark.filterwarnings("ignore:link A - B was planned")
def test_a_line_that_cannot_take_all_its_trains_gets_fewer_and_says_so():
    """Single track without a siding has room for five trains of four and a half hours."""
    shipments = {f"AB{n}": {"cars": 50} for n in range(7)}
    instance = line(shipments, "AB", {"tracks": 1, "minutes": 270, "max_length": 2500}, unserved_car_cost=900)
    result = railga.solve(instance, iterations=3000)
    assert (len(result.plan.trains), result.objective.unserved) == (5, 2 * 50 * 900)
    assert result.warnings[0].startswith("link A - B was planned with at most 5 trains")


@pytest.mark.filterwarnings("ignore:link .* was planned", "ignore:shipments are unserved")
@pytest.mark.parametrize("is_locked", [False, True])
def test_without_new_designs_a_full_line_loses_trains_and_says_so(is_locked, monkeypatch):
    monkeypatch.setattr("railga.service_plan.solve.NEW_DESIGNS", 0)
    shipments = {f"AB{n}": {"cars": 50} for n in range(7)}
    instance = line(shipments, "AB", {"max_length": 2500}, headway=240, unserved_car_cost=900)
    own = (Train("own", (Run("1", tuple("AB")),), 360),) * is_locked
    result = railga.solve(instance, lock=Plan(trains=own) if own else None, time_limit=1e-3)
    assert railga.check(instance, result.plan).feasible
    assert {train.id for train in own} <= {train.id for train in result.plan.trains}
    unserved = [routing.reason for routing in result.plan.shipments if not routing.via]
    assert 0 < len(unserved) < 7 and all("no times were found" in reason for reason in unserved)
    assert any(f"no times were found for their trains: {len(unserved)};" in text for text in result.warnings)


@pytest.mark.filterwarnings("ignore:link A - C was planned")
def test_trains_go_round_a_link_that_is_never_open_long_enough():
    base = line({"AC": {"cars": 10}})
    tables = {
        "links": [*base.links, {"from": "A", "to": "C", "distance": 100}],
        "closures": [{"from": "A", "to": "C", "start": 0, "end": 1380}],
    }
    plan = railga.solve(Instance(**base.tables() | tables, parameters=base.parameters), iterations=1000).plan
    assert {train.stops for train in plan.trains} <= {
        tuple("ABC"),
        tuple("CBA"),
        tuple("ABCBA"),
    } and plan.trains


@pytest.mark.filterwarnings("ignore:the lock has no effect")
def test_a_lock_of_trains_alone_need_not_have_the_dwells_for_its_holds():
    segments = [{"id": "AC", "from": "A", "to": "C"}]
    base = line({"AC": {"cars": 10}}, max_hold=60)
    instance = Instance(**base.tables() | {"crew_segments": segments}, parameters=base.parameters)
    lock = Plan(trains=(Train("1", (Run("AC", tuple("ABC")),), 360, (30,)),))
    result = railga.solve(instance, lock=lock, iterations=500)
    assert (result.plan.trains[0].departure, result.plan.trains[0].holds) == (360, None)
    assert "its holds do not suit" in result.warnings[0]


def test_days_are_a_change_from_an_operating_plan_and_a_service_plan_takes_no_second_timetable():
    changes = railga.compare(line(min_days=3), operating_part(PLAN), on_days((1, 3, 5), 5)).changes
    assert [change.id for change in changes] == ["1", "2", "3"]
    with pytest.raises(railga.InputError, match="has times of its own"):
        railga.solve(line(), start=(PLAN, timetable_part(PLAN)))

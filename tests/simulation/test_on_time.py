"""Plans that hold up, and the share on time in sweeps, comparisons and suggestions."""

import json
from dataclasses import replace

import pytest

import railga
from tests.conftest import run
from tests.running.small import PLAN as BOOK
from tests.running.small import RAILWAY, solved
from tests.service_plan import small as service
from tests.simulation.small import PLAN, line, retimed

PRICES = {"car_hour_cost": 2, "locomotive_cost": 1000}


def share(instance, plan, seed=77):
    found = railga.simulate(instance, plan, seed=seed, runs=60)
    return found.on_time * found.cars / (found.cars + found.unserved)


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("problem", ["timetable", "service-plan"])
def test_the_share_is_reached_on_other_draws_too(problem, rules):
    instance = solved(problem, 2, rules)[0].with_parameters(delay_minutes=60, lumpiness=3)
    plain = railga.solve(instance, iterations=30_000, on_time=0)
    assert plain.plan == railga.solve(instance, iterations=30_000).plan
    target = 0.94 * share(instance.with_parameters(late_tolerance=10**6), plain.plan)
    padded = railga.solve(instance, iterations=30_000, on_time=target)
    assert plain.on_time < target <= min(padded.on_time, share(instance, padded.plan))
    assert padded.objective.total < 1.35 * plain.objective.total


def test_it_reports_what_simulate_gives_for_its_seed_on_any_threads():
    instance = solved("service-plan")[0]
    one, two = (railga.solve(instance, iterations=4000, on_time=0.9, seed=5, threads=n) for n in (1, 2))
    assert one.plan == two.plan and one.run()["on_time"] == one.on_time
    assert one.on_time == pytest.approx(railga.simulate(instance, one.plan, seed=5).on_time)
    assert one.history[-1].total == pytest.approx(one.objective.total)


def test_a_buffer_is_about_as_long_as_the_share_needs():
    """Half of e to the -slack/45 miss, and 0.5% have a late last train. For 95% that is 108 minutes."""
    first, second = railga.solve(line(**PRICES), iterations=20_000, on_time=0.95).plan.trains
    assert 108 <= (second.departure - first.departure - 360) % 1440 <= 170


def test_a_spare_locomotive_is_added_where_it_pays():
    instance = line(**PRICES, locomotive_weight=1050, max_locomotives=3, delay_minutes=0)
    plans = [railga.solve(instance, iterations=5000, on_time=target).plan for target in (0.2, 0.95)]
    assert [{turn.locomotives for turn in plan.turns} for plan in plans] == [{1}, {2}]


def test_a_share_out_of_reach_is_said_to_be_with_the_best_found():
    instance = line(**PRICES, train={"max_cars": 12})
    with pytest.warns(
        RuntimeWarning,
        match=r"no plan was found with 99.9% of its cars on time. This is the best found, with \d",
    ):
        found = railga.solve(instance, iterations=5000, on_time=0.999)
    assert share(instance, PLAN) + 0.1 < found.on_time < 0.95


def test_unserved_cars_count_as_late():
    instance = service.line({"AC": {"cars": 10}, "BC": {"cars": 10}}, unserved_car_cost=9000)
    closed = type(instance)(
        **instance.tables() | {"links": [replace(instance.links[0], max_trains=0), instance.links[1]]},
        parameters=instance.parameters,
    )
    with pytest.warns(RuntimeWarning, match="50.0% of the cars are unserved, and count as late"):
        assert 0.45 < railga.solve(closed, iterations=2000, on_time=0.9).on_time <= 0.5


def test_a_lock_is_kept_and_a_checkpoint_holds_the_dearer_plan(tmp_path):
    instance, start = solved("service-plan", iterations=5000)
    lock = type(start)(trains=start.trains[:1])
    found = railga.solve(instance, iterations=8000, on_time=0.85, start=start, lock=lock)
    assert (found.plan.trains[0].runs, found.plan.trains[0].departure) == (
        lock.trains[0].runs,
        lock.trains[0].departure,
    )
    found = railga.solve(
        instance, iterations=3000, on_time=0.9, start=start, checkpoint=tmp_path / "best.json"
    )
    assert railga.read_plan(tmp_path / "best.json") == found.plan != start


def test_changes_to_a_start_keep_their_price():
    instance, start = solved("timetable", iterations=20_000)
    target = share(instance, start) + 0.03
    free, priced = (
        railga.solve(instance, iterations=20_000, on_time=target, start=start, change_cost=c)
        for c in (0, 300)
    )
    counts = [
        sum(c.kind == "train" for c in railga.compare(instance, start, each.plan).changes)
        for each in (free, priced)
    ]
    assert 0 < counts[1] < counts[0]


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ("timetable", {"on_time": 95}, "should be a share from 0 to 1; write 95% as 0.95"),
        ("timetable", {"on_time": 0.9, "method": "mip"}, "needs the method auto"),
        ("timetable", {"on_time": 0.9, "client": "local"}, "on one machine"),
        ("blocking", {"on_time": 0.9}, "needs a timetable or a service plan"),
    ],
)
def test_what_has_no_share_is_refused(problem, options, message):
    with pytest.raises(railga.InputError, match=message):
        railga.solve(solved(problem)[0], iterations=0, **options)


def test_a_sweep_draws_cost_against_the_share(tmp_path):
    railga.write(line(**PRICES), tmp_path / "line")
    done = run(
        "sweep", tmp_path / "line", "--on-time", "0,0.9,1", "--iterations", 3000, "-o", tmp_path / "out.csv"
    )
    assert done.returncode == 0 and "on_time_target 1: the share on time was not reached" in done.stdout
    assert "Total against the share of cars on time" in (tmp_path / "out.svg").read_text()
    table = railga.sweep(line(**PRICES), on_time=[0, 0.9], iterations=3000).table()
    assert table["on_time_target"] == [0, 0.9] and table["on_time"][0] < 0.6 and table["on_time"][1] >= 0.9
    assert table["total"][0] < table["total"][1]


def test_compare_gives_the_change_on_the_same_draws(tmp_path):
    found = railga.compare(line(), PLAN, retimed("2", 900), simulate=True).on_time
    assert found["before"] == pytest.approx(railga.simulate(line(), PLAN).on_time)
    assert 0.15 < found["low"] < found["change"] == pytest.approx(found["after"] - found["before"])
    assert railga.compare(line(), PLAN, PLAN, simulate=True).on_time["high"] == 0
    assert "on_time" not in railga.compare(line(), PLAN, PLAN).as_dict()
    for name, item in (("line", line()), ("a.json", PLAN), ("b.json", retimed("2", 900))):
        railga.write(item, tmp_path / name)
    arguments = "compare", tmp_path / "line", tmp_path / "a.json", tmp_path / "b.json", "--simulate"
    assert json.loads(run(*arguments, "--json").stdout)["on_time"] == found
    said = f"a change of {100 * found['change']:+.2f} points"
    assert (
        said in run(*arguments, "-o", tmp_path / "page.html").stdout
        and said in (tmp_path / "page.html").read_text()
    )


def test_a_suggestion_says_what_it_does_to_the_share():
    for each in railga.suggest(RAILWAY, BOOK, count=3, simulate=True):
        assert each.as_dict()["on_time"] == railga.compare(RAILWAY, BOOK, each.plan, simulate=True).on_time


def test_promises_that_delays_break_are_not_hidden_by_the_share():
    """The buffer takes up the two hours that the promise has to spare."""
    instance = line(**PRICES, late_hour_cost=500)
    promised = type(instance)(
        **instance.tables() | {"trips": [replace(instance.trips[0], max_minutes=600)]},
        parameters=instance.parameters,
    )
    with pytest.warns(RuntimeWarning, match="of the promised cars keep their promise"):
        found = railga.solve(promised, iterations=3000, on_time=0.94)
    change = railga.compare(promised, PLAN, found.plan, simulate=True).on_time
    assert change["promises_after"] < 0.5 < change["promises_before"] and change["change"] > 0

"""What makes cars late, on cases that can be followed by hand; and the draws."""

import os
import signal
from dataclasses import replace
from statistics import fmean, variance

import pytest

import railga
from railga.timetable import Instance, Plan, Timing, Turn
from tests.running.small import changed, solved
from tests.service_plan import small as service
from tests.simulation.small import PLAN, causes, line, recorded, retimed, rows

#: From 06:00 to 14:30.
PLANNED = 8.5


@pytest.mark.parametrize(("minutes", "hours"), [(30, PLANNED), (31, PLANNED + 24)])
def test_a_connection_is_made_to_the_minute(minutes, hours):
    found = recorded(line(), [(8, 10)], [("1", 8, minutes)])
    assert (found.cars, found.hours, found.planned_hours, found.runs) == (10, hours, PLANNED, 1)
    assert causes(found) == ({} if hours == PLANNED else {"missed_connection": 10})


def test_a_missed_connection_is_put_down_to_its_yard_and_to_the_train_that_came_late():
    found = recorded(line(), [(8, 10), (9, 4)], [("1", 8, 90)])
    (connection,), trains, yards = (rows(found, name) for name in ("connections", "trains", "yards"))
    assert [connection[name] for name in ("yard_name", "slack_minutes", "cars", "missed", "delay_hours")] == [
        "Bexley",
        30,
        14,
        10,
        240,
    ]
    assert [(row["train"], row["missed_connection"]) for row in trains] == [("1", 10), ("2", 0)]
    assert (yards[0]["yard"], yards[0]["late_cars"], yards[0]["late_cars_low"]) == ("B", 10, None)
    assert rows(found, "trips")[0]["on_time"] == pytest.approx(4 / 14, abs=1e-4)


@pytest.mark.parametrize(("minutes", "late"), [(240, {}), (241, {"late_train": 10})])
def test_a_late_train_takes_late_cars_and_makes_them_late_only_beyond_the_tolerance(minutes, late):
    assert causes(recorded(line(), [(8, 10)], [("1", 8, 200), ("2", 8, minutes)])) == late


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"train": {"max_cars": 7}}, "full_train"),
        ({"link": {"max_length": 399}}, "full_train"),
        ({"link": {"max_weight": 700}}, "full_train"),
        ({"locomotive_weight": 750}, "few_locomotives"),
        ({"locomotive_weight": 750, "link": {"max_length": 350}}, "few_locomotives"),
    ],
)
def test_cars_without_room_wait_for_the_next_running(changes, cause):
    found = recorded(line(**changes), [(8, 10)])
    assert (causes(found), found.hours) == ({cause: 3}, pytest.approx(PLANNED + 0.3 * 24))
    assert rows(found, "trains")[0]["left_behind"] == 3


def test_spare_locomotives_haul_too():
    plan = replace(PLAN, turns=tuple(replace(turn, locomotives=2) for turn in PLAN.turns))
    assert recorded(line(locomotive_weight=750), [(8, 10)], plan=plan).on_time == 1


def test_only_the_first_cause_counts():
    assert causes(recorded(line(train={"max_cars": 7}), [(8, 10)], [("1", 8, 90)])) == {
        "missed_connection": 10
    }


def test_cars_queue_at_a_yards_rate():
    """One is begun every ten minutes, and the first four are ready by 12:30."""
    found = recorded(line(yard={"cars_per_hour": 6}), [(8, 10)])
    assert causes(found) == {"yard_queue": 6}
    assert rows(found, "yards")[0]["queue_minutes"] == 45


@pytest.mark.parametrize(("waits", "hours"), [(False, PLANNED + 24), (True, PLANNED + 5.5)])
def test_a_train_may_wait_for_its_locomotives(waits, hours):
    """They are at B at 14:00, and can leave four hours later, with the cars."""
    found = recorded(line(wait_for_locomotives=waits, turn_minutes=240), [(8, 10)], [("1", 8, 360)])
    assert found.hours == hours


@pytest.mark.parametrize(("hold", "hours"), [(0, 6.5), (60, 6.5), (120, 7)])
def test_a_hold_absorbs_delay(hold, hours):
    instance = Instance(
        **line().tables()
        | {
            "trains": [{"id": "1", "path": "A > B > C", "dwell": "60"}],
            "legs": [{"trip": "AC", "train": "1", "board": 0, "alight": 2}],
        },
        parameters={"max_hold": 120},
    )
    assert recorded(instance, [(8, 1)], [("1", 8, 90)], Plan((Timing("1", 0, (hold,)),))).hours == hours


def test_a_leg_that_takes_no_time_still_makes_a_connection_of_the_same_minute():
    instance = line(classification_minutes=0)
    links = [replace(link, minutes=0) for link in instance.links]
    backwards = Instance(
        **instance.tables() | {"links": links, "trains": instance.trains[::-1]},
        parameters=instance.parameters,
    )
    assert recorded(backwards, [(8, 3)], plan=retimed("2", 360)).hours == 0


def test_a_backlog_that_keeps_growing_is_named_and_its_cars_end_undelivered():
    every_day = [(day, 10) for day in range(1, 43)]
    found = recorded(line(train={"max_cars": 4}), every_day)
    assert found.growing_backlogs == {"B": 6}
    # The 168 places of 42 days go to the cars of days 1 to 17, less two.
    assert (found.on_time, found.cars, found.undelivered) == (0, 210, 112)
    assert recorded(line(train={"max_cars": 10}), every_day).growing_backlogs == {}
    waiting = [row for row in rows(found, "waiting") if row["yard"] == "B"]
    assert (waiting[0]["cars"], waiting[0]["backlog"]) == (round((10 * 4.5 + 6 * 11.5) / 24, 4), 2.875)


def test_a_week_as_the_period_runs_each_train_once_in_it():
    week = line(period=10080, delay_minutes=0)
    found = railga.simulate(week, PLAN, runs=50)
    assert (found.on_time, found.hours, found.cars) == (1, PLANNED, pytest.approx(30, rel=0.1))
    assert recorded(week, [(8, 10)], [("1", 8, 90)]).hours == PLANNED + 7 * 24
    assert recorded(week, [(10, 10)]).planned_hours == PLANNED + 5 * 24


def test_the_share_that_misses_is_that_of_two_exponential_delays():
    found = railga.simulate(line(late_tolerance=1000), PLAN, runs=400)
    low, high = found.on_time_interval
    assert low - 0.003 < 1 - 0.5 * 2.71828 ** (-30.5 / 45) < high + 0.003 < low + 0.03


@pytest.mark.parametrize("lumpiness", [1, 5])
def test_lumpiness_is_the_variance_of_the_cars_over_their_mean(lumpiness):
    counts = railga.simulate(line(lumpiness=lumpiness), PLAN, days=22, runs=4000).tables()["runs"]["cars"]
    assert (fmean(counts), variance(counts)) == (
        pytest.approx(10, rel=0.03),
        pytest.approx(10 * lumpiness, rel=0.1),
    )


def test_a_seed_gives_the_same_on_any_threads_and_another_seed_does_not():
    instance, plan = solved("service-plan")
    one, three, other = (
        railga.simulate(instance, plan, seed=s, threads=n, runs=7) for s, n in ((4, 1), (4, 3), (5, 1))
    )
    assert one == three and one.tables() == three.tables()
    assert one.cars != other.cars


def test_two_plans_get_the_same_cars_and_a_new_shipment_changes_no_other():
    instance, plan = solved("service-plan")
    other = railga.solve(instance, iterations=2000, seed=3).plan
    first = instance.shipments[0]
    more = type(instance)(
        **instance.tables() | {"shipments": [replace(first, id="new"), *instance.shipments]},
        parameters=instance.parameters,
    )
    with pytest.warns(railga.InputWarning, match="breaks rules|no such"):
        found = [
            railga.simulate(*each, runs=3) for each in ((instance, plan), (instance, other), (more, plan))
        ]
        railga.simulate(changed(instance, "shipments", first.id, cars=first.cars + 1), plan, runs=1)
    cars = [{row["shipment"]: row["cars"] for row in rows(each, "shipments")} for each in found]
    assert plan != other and cars[0] == cars[1] == cars[2]
    assert found[2].unserved == pytest.approx(21 * first.cars + found[0].unserved)


def test_cars_without_room_take_another_piece_of_their_block():
    """Train 4 leaves two hours after train 1, which takes 20 cars."""
    instance = service.line({"AB": {"cars": 30}}, "AB", link={"max_length": 1000})
    plan = railga.service_plan.Plan(
        shipments=(railga.blocking.Routing("AB", ("A", "B")),),
        pieces=(service.piece("ab", 20), service.piece("ab2", 10)),
        trains=(service.train("1", "AB", 360), service.train("4", "AB", 480)),
        blocks=tuple(
            railga.train_design.Trip(p, (railga.train_design.Leg(t, 0, 1),))
            for p, t in (("ab", "1"), ("ab2", "4"))
        ),
        trips=(
            railga.service_plan.Trip("AB", 20, ("ab",), id="first"),
            railga.service_plan.Trip("AB", 10, ("ab2",), id="second"),
        ),
        turns=(Turn("1", "1", 2), Turn("4", "4", 2)),
    )
    releases = [{"trip": "first", "day": 8, "cars": 28}, {"trip": "second", "day": 8, "cars": 15}]
    found = railga.simulate(instance, plan, releases=releases, delays=[])
    assert (causes(found), found.hours) == ({"full_train": 3}, pytest.approx((35 * 2 + 5 * 4 + 3 * 26) / 43))
    by_shipment = railga.simulate(
        instance, plan, releases=[{"shipment": "AB", "day": d, "cars": 1} for d in range(8, 20)], delays=[]
    )
    assert {row["train"]: row["cars"] for row in rows(by_shipment, "trains")} == {"1": 8, "4": 4}
    drawn = railga.simulate(instance.with_parameters(car_length=1), plan, runs=40)
    assert [
        row["cars"] for row in sorted(rows(drawn, "trains"), key=lambda row: row["train"])
    ] == pytest.approx([420, 210], rel=0.05)


def test_promises_are_measured_too():
    instance = service.line({"AC": {"cars": 10, "max_minutes": 900}, "BC": {"cars": 20}})
    releases = [{"shipment": name, "day": day, "cars": 5} for name in ("AC", "BC") for day in (8, 9)]
    found = railga.simulate(
        instance, service.PLAN, releases=releases, delays=[{"train": "2", "day": 9, "minutes": 61}]
    )
    assert (found.promises_kept, found.on_time) == (0.5, 1)


def test_ctrl_c_keeps_the_runs_that_were_finished():
    def interrupt(done, _):
        if done:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(railga.Interrupted) as stop:
        railga.simulate(*solved("service-plan"), days=400, runs=10_000, progress=interrupt, threads=1)
    found = stop.value.result
    assert found.warnings == (f"only {found.runs:,} of the 10,000 runs were finished",)
    assert found.tables() == railga.simulate(*solved("service-plan"), days=400, runs=found.runs).tables()


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        (line(), {"days": 21}, "from 22 to 3,660; the cars of the first 7 days and the last 14 do not count"),
        (line(), {"runs": 0}, "runs = 0 should be"),
        (
            line(cars=300_000),
            {"days": 400},
            "has 120,000,000 cars, and the limit is 100,000,000; simulate up to 333 days",
        ),
        (
            line(cars=0, period=1, classification_minutes=0, link={"minutes": 10**8}),
            {},
            "trains, trips and yards in all its periods",
        ),
        (
            solved("operating-plan")[0],
            {},
            "has no times in minutes; make one with `railga derive service-plan`",
        ),
    ],
)
def test_what_cannot_be_run_is_refused_at_once(instance, options, message):
    with pytest.raises(railga.InputError, match=message):
        railga.simulate(instance, PLAN, **options)


@pytest.mark.parametrize(
    ("instance", "plan", "message"),
    [
        (
            line(car_length=None, link={"max_length": 10}),
            PLAN,
            "no limit on length holds back trips without a car_length: AC",
        ),
        (
            line(locomotive_weight=900),
            Plan(PLAN.trains),
            "get no locomotive from the plan's turns, and so haul no cars: 1, 2",
        ),
        (line(cars=0), PLAN, "no car is released from day 8 to day 28"),
        (line(), Plan(PLAN.trains[:1]), "the plan breaks rules"),
    ],
)
def test_a_figure_that_would_mislead_has_a_warning(instance, plan, message):
    with pytest.warns(railga.InputWarning) as said:
        found = railga.simulate(instance, plan, runs=2)
    assert any(message in str(each.message) for each in said)
    assert any(message in text for text in found.warnings)


def test_the_cars_of_a_busy_run_count_as_much_as_any():
    found = railga.simulate(line(train={"max_cars": 20}, lumpiness=200, delay_minutes=0), PLAN, runs=300)
    (trip,) = rows(found, "trips")
    assert found.on_time == pytest.approx(1 - sum(found.causes.values()) / found.cars)
    assert (found.on_time, found.hours) == pytest.approx((trip["on_time"], trip["hours"]), abs=1e-4)


def test_a_plan_that_the_traffic_has_outgrown_points_to_refit():
    with pytest.warns(railga.InputWarning, match="--refit lets its volumes follow"):
        railga.simulate(service.line(service.SHIPMENTS | {"BC": {"cars": 25}}), service.PLAN, runs=1)

"""Single track, closures, crews and a week on a real clock: each rule at its edge, the reasons, and the sheets."""

from dataclasses import replace

import pytest

import railga
from railga.engine.job import Job
from railga.timetable import Closure, Instance, Leg, Meet, Plan, Timing, Train, Trip, Turn, Yard
from railga.timetable.network import Network
from tests.timetable.small import line, single_line

pytestmark = pytest.mark.filterwarnings("ignore:((locomotive|late_hour)_cost|max_hold) is 0")
BOTH = ("up", "AB"), ("down", "BA")
SHUTTLE = Turn("up", "down", 1), Turn("down", "up", 1)


def changed(instance, **tables):
    return Instance(**instance.tables() | tables, parameters=instance.parameters)


def meeting(down, *meets):
    """`up` is at the siding at 90, and `down` half an hour after it leaves."""
    return Plan((Timing("up", 60, meets=meets), Timing("down", down)), SHUTTLE)


@pytest.mark.parametrize(
    ("plan", "broken"),
    [
        (meeting(125), []),
        (meeting(124), ["single_track"]),
        (meeting(65, Meet(0, 1, 10)), []),
        (meeting(64, Meet(0, 1, 10)), ["single_track"]),
        (meeting(65, Meet(0, 1, 9)), ["single_track"]),
        (meeting(65, Meet(0, 1, 46)), ["max_hold"]),
        (meeting(125, Meet(0, 2, 1)), ["unknown_siding"]),
        (meeting(125, Meet(1, 1, 1)), ["unknown_siding"]),
        (meeting(65, Meet(0, 1, 10), Meet(0, 1, 10)), ["repeated_meet"]),
        (
            Plan(
                (Timing("up", 60, meets=(Meet(0, 1, 9),)), Timing("down", 60, meets=(Meet(0, 1, 9),))),
                SHUTTLE,
            ),
            ["siding"],
        ),
        (meeting(540), []),
        (meeting(541), ["closure"]),
        (meeting(719), ["closure"]),
        (meeting(720), []),
    ],
)
def test_each_rule_at_its_edge(plan, broken):
    instance = single_line(*BOTH, closures=[Closure("B", "A", 600, 720)])
    assert [violation.rule for violation in railga.check(instance, plan).violations] == broken


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_the_search_places_a_meet_and_the_sheets_list_it_with_the_crews(method):
    instance = single_line(("up", "AB", 60, 60), ("down", "BA", 80, 80), max_crew_minutes=70, recrew_cost=900)
    instance = changed(instance, yards=[Yard("A", name="Ash"), Yard("B", name="Birch"), Yard("C")])
    result = railga.solve(instance, method=method, iterations=2000)
    assert [timing.meets for timing in result.plan.trains] == [(Meet(0, 1, 25),), None]
    meets, crews = (result.tables()[name] for name in ("meets", "crews"))
    shown = [meets[name] for name in ("train", "from_name", "distance", "arrives", "leaves", "meets")]
    assert shown == [["up"], ["Ash"], [30], ["day 1 01:30"], ["day 1 01:55"], ["down"]]
    assert (crews["hours"], crews["recrews"], result.objective.recrews) == ([1.42, 1], [1, 0], 900)


@pytest.mark.parametrize(
    ("instance", "said"),
    [
        (
            single_line(("up", "AB", 60, 70), ("down", "BA", 60, 70), link={"sidings": None}),
            "only section of link A > B, trains up and down cannot be kept apart.*a siding there would help",
        ),
        (
            single_line(("up", "AB", 60, 60), ("down", "BA", 65, 65), max_hold=9),
            "trains up and down cannot be kept apart.*a longer hold would help: max_hold is 9",
        ),
        (
            single_line(*[(f"T{n}", "AB") for n in range(4)], closures=[Closure("A", "B", 130, 0)]),
            "from A to the siding at 30 is needed for 140 minutes.*T0, T1, T2, T3.*"
            "closure from 02:10 to 24:00.*one train fewer",
        ),
        (
            single_line(("up", "AB", 590, 610), closures=[Closure("A", "B", 600, 720)]),
            "train up .* cannot avoid its closure from 10:00 to 12:00; a shorter closure",
        ),
    ],
)
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_no_room_is_proved_with_the_section_the_trains_and_what_would_help(instance, said, method):
    with pytest.raises(railga.NoPlanError, match=f"proved infeasible\n.*{said}"):
        railga.solve(instance, method=method, iterations=500)


@pytest.mark.parametrize(("method", "proved"), [("auto", False), ("mip", True)])
def test_what_only_the_exact_model_can_prove_is_none_found_for_auto(method, proved):
    """The siding holds one train, and both reach it in the same minute."""
    instance = single_line(("up", "AB", 60, 60), ("down", "BA", 60, 60))
    with pytest.raises(railga.NoPlanError, match=r"(?s)(section of|siding at 30 on) link A > B") as caught:
        railga.solve(instance, method=method, iterations=500)
    assert caught.value.proved == proved and "a siding there would help" in str(caught.value)


def week():
    trains = [
        Train("up", ("A", "B"), (600,), None, 1, days="Mo We Fr"),
        Train("down", ("B", "A"), (600,), None, 1, days="Tu Th Sa"),
    ]
    return line(
        {"trains": trains, "trips": [Trip("t", 7, 120, days="Mo-Fr")], "legs": [Leg("t", "up", 0, 1)]}
    )


def test_each_day_s_cars_take_the_next_running_and_the_fleet_is_counted_once():
    verdict = railga.check(week(), Plan((Timing("up", 60), Timing("down", 60)), SHUTTLE))
    # They just miss Monday's, Wednesday's and Friday's train.
    waits = 47 + 23 + 47 + 23 + 71
    assert verdict.feasible
    assert (verdict.objective.car_time, verdict.objective.locomotives) == (
        pytest.approx(6 * (waits + 5 * 10)),
        1000,
    )


@pytest.mark.parametrize(
    ("turn", "broken"),
    [
        (replace(SHUTTLE[0], from_day=2), {"turn_day", "locomotives", "locomotive_balance"}),
        (replace(SHUTTLE[0], to_day=2), {"locomotives", "locomotive_balance"}),
    ],
)
def test_the_rules_of_locomotives_hold_for_each_running(turn, broken):
    verdict = railga.check(week(), Plan((Timing("up", 60), Timing("down", 60)), (turn, SHUTTLE[1])))
    assert {violation.rule for violation in verdict.violations} == broken


def test_the_bound_lets_locomotives_and_cars_wait_for_their_days():
    instance = changed(week(), trains=[replace(train, earliest=60, latest=70) for train in week().trains])
    core, best = Network(instance).core, railga.solve(instance).objective.total
    assert core.bound(Job().budget())[0] == pytest.approx(best)


def test_the_bound_sees_a_cycle_of_connections_that_no_pair_shows():
    paths = "AB", "BC", "CA"
    trains = [Train(path, tuple(path), (100,)) for path in paths]
    legs = [Leg(f"t{n}", paths[(n + step) % 3], 0, 1) for n in range(3) for step in (0, 1)]
    links = [*line().links, replace(line().links[0], destination="C")]
    instance = line(
        {"links": links, "trains": trains, "trips": [Trip(f"t{n}", 10 + n) for n in range(3)], "legs": legs}
    )
    core, least = Network(instance).core, 33 * 230 / 10
    assert core.quick_bound(Job().budget()) == pytest.approx(least)
    assert core.bound(Job().budget())[0] == pytest.approx(least + 1440 - 3 * 130, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_weekly_turns_for_fixed_times_are_those_of_mip(seed):
    made = railga.generate("timetable", yards=12, trains=5, trips=0, seed=seed, rules=True)
    times = Plan(railga.solve(made, iterations=0).plan.trains)
    trains = [*made.trains, Train("x", made.trains[0].path[:2], fleet="x", days="Mo")]
    exact = railga.solve(changed(made, trains=trains), lock=times, method="mip")
    assert railga.solve(made, lock=times).objective.total == pytest.approx(exact.objective.total)


@pytest.mark.parametrize("seed", range(3))
def test_with_every_rule_the_search_improves_and_is_the_same_on_any_threads(seed):
    instance = railga.generate("timetable", yards=12, trains=10, trips=40, seed=seed, rules=True)
    one, two = (railga.solve(instance, iterations=3000, threads=threads) for threads in (1, 2))
    assert one.plan == two.plan and railga.bound(instance).value < one.objective.total < one.history[0].total


def test_the_sheets_show_the_fullest_running_and_cars_that_wait_for_their_first_train():
    instance = changed(week(), trips=[Trip("t", 7)])
    tables = railga.solve(instance, iterations=0).tables()
    assert tables["departures"]["most_cars"] == [21, 0]
    assert (tables["yard_dwell"]["yard"], tables["yard_dwell"]["car_hours"]) == (
        ["A"],
        [24 * (1 + 1 + 2 + 1)],
    )


@pytest.mark.filterwarnings("ignore:.*passes midnight")
def test_two_trains_are_found_to_wait_where_neither_has_a_path_by_itself():
    trains = [
        Train("T0", ("A", "B"), None, None, 1, None, 1391, 1421, days="Tu Th-Su"),
        Train("T1", ("B", "A", "B"), None, (20,), 1, None, 152, 152, days="Sa-We"),
        Train("T2", ("A", "B"), None, None, 1, None, 1380, 140, days="Fr-We"),
    ]
    track = single_line(link={"minutes": 125, "sidings": (14,)}, max_hold=120)
    assert railga.solve(changed(track, trains=trains), iterations=3000).objective.locomotives

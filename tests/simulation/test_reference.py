"""With recorded releases and delays, the core does what a plain simulation does, car for car."""

import warnings
from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railga
from railga.simulation.result import outcome_of
from railga.timetable import Instance, Plan, Timing, Turn
from tests.conftest import examples
from tests.running.small import solved
from tests.simulation.reference import Reference

YARDS, DAYS = "ABCD", 24
pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning")


def drawn(random, is_limited):
    """A line of yards on which trains compete for the same cars. Times are coarse, so that there are ties."""

    def maybe(*values):
        return random.choice([None, *values]) if is_limited else None

    trains, timings = [], []
    for number in range(random.randint(2, 5)):
        first = random.randint(0, 2)
        path = list(YARDS[first : random.randint(first + 2, 4)])
        path += path[-2::-1][: random.choice([0, 0, 1, 3])]
        days = random.choice([None, None, [1, 3, 5], [2, 6], [1, 2, 3, 4, 5]])
        dwell = [random.choice([30, 60]) for _ in path[2:]]
        trains.append(
            {"id": f"T{number}", "path": path, "dwell": dwell or None, "days": days, "max_cars": maybe(3, 6)}
        )
        timings.append(
            Timing(f"T{number}", 60 * random.randint(0, 23), tuple(random.choice([0, 0, 90]) for _ in dwell))
        )
    trips, legs = [], []
    for number in range(random.randint(1, 7)):
        here, own = random.choice(random.choice(trains)["path"][:-1]), []
        for _ in range(random.randint(1, 3)):
            calls = [(t, stop) for t in trains for stop, yard in enumerate(t["path"][:-1]) if yard == here]
            if calls:
                train, board = random.choice(calls)
                alight = random.randint(board + 1, len(train["path"]) - 1)
                own.append((here, here := train["path"][alight], train["id"], board, alight))
        cuts = [0, *(n for n in range(1, len(own)) if random.random() < 0.5), len(own)]
        for start, end in pairwise(cuts):
            block = random.choice([f"{own[start][0]}-{own[end - 1][1]}"] * 4 + [None])
            legs += [
                {"trip": f"P{number}", "train": train, "board": board, "alight": alight, "block": block}
                | {"classified": place == 0 and (start > 0 or random.random() < 0.3)}
                for place, (_, _, train, board, alight) in enumerate(own[start:end])
            ]
        sizes = {"car_length": maybe(40, 90), "car_weight": maybe(30, 0)}
        trips.append({"id": f"P{number}", "cars": 2, "ready": random.choice([None, 0, 600, 1440])} | sizes)
    instance = Instance(
        yards=[{"id": yard, "cars_per_hour": maybe(None, 1, 7, 90)} for yard in YARDS],
        links=[
            {"from": a, "to": b, "distance": 9, "minutes": random.choice([60, 120, 900])}
            | {"max_length": maybe(200, 400), "max_weight": maybe(350)}
            for a, b in pairwise(YARDS)
        ],
        trains=trains,
        trips=trips,
        legs=legs,
        parameters={
            "swap_minutes": random.choice([0, 60]),
            "classification_minutes": random.choice([0, 240]),
            "turn_minutes": 60,
            "max_hold": 120,
            "car_length": 50,
            "car_weight": 100,
            "locomotive_weight": maybe(200),
            "wait_for_locomotives": random.random() < 0.3,
            "late_tolerance": random.choice([0, 240]),
        },
    )
    runnings = [(train["id"], day) for train in trains for day in train["days"] or range(1, 8)]
    turns = [
        Turn(a, b, random.randint(1, 2), from_day=day, to_day=then)
        for (a, day), (b, then) in zip(runnings, random.sample(runnings, len(runnings)), strict=True)
    ]
    return instance, Plan(tuple(timings), tuple(turns))


def simulated(instance, plan, releases, delays):
    return railga.simulate(
        instance,
        plan,
        days=DAYS,
        releases=[{"trip": trip, "day": day, "cars": cars} for (trip, day), cars in releases.items()],
        delays=[{"train": train, "day": day, "minutes": minutes} for (train, day), minutes in delays.items()],
    )


@settings(max_examples=examples(450))
@given(st.randoms(use_true_random=True))
def test_each_car_does_what_it_does_in_plain_python(random):
    instance, plan = drawn(random, True)
    releases = {(t.id, day): random.choice([0, 0, 1, 2, 5]) for t in instance.trips for day in range(4, 14)}
    delays = {
        (t.id, day): random.choice([0, 0, 30, 120, 1500])
        for t in instance.trains
        for day in range(1, DAYS + 1)
    }
    cars, found = (
        Reference(instance, plan, DAYS, delays).run(releases),
        simulated(instance, plan, releases, delays),
    )
    sums, tolerance = outcome_of(found).sums, instance.parameters.late_tolerance
    for number, trip in enumerate(instance.trips):
        own = [car[1:] for car in cars if car[0] == trip.id]
        assert [
            sums.sources[column][number]
            for column in ("cars", "minutes", "planned_minutes", "undelivered", "late")
        ] == [
            len(own),
            sum(minutes for minutes, _, _ in own),
            sum(planned for _, planned, _ in own),
            sum(not has_arrived for *_, has_arrived in own),
            sum(not has_arrived or minutes > planned + tolerance for minutes, planned, has_arrived in own),
        ]
    assert {hour: count for hour, (count, _) in enumerate(sums.hours) if count} == Counter(
        car[1] // 60 for car in cars
    )
    assert found.cars == sum(count for (_, day), count in releases.items() if 7 < day <= DAYS - 14)
    assert sum(found.causes.values()) == sums.whole["late"][0]


@given(st.randoms(use_true_random=True))
def test_without_delays_or_limits_every_car_keeps_to_its_plan(random):
    instance, plan = drawn(random, False)
    found = railga.simulate(
        instance.with_parameters(delay_minutes=0, late_tolerance=0), plan, days=28, runs=2
    )
    if not found.undelivered:
        assert (found.on_time, found.hours) == (1, found.planned_hours)
    assert {cause for cause, cars in found.causes.items() if cars} <= {"long_plan"}


@pytest.mark.parametrize("problem", ["timetable", "service-plan"])
@pytest.mark.parametrize("rules", [False, True])
def test_a_week_of_whole_cars_takes_the_hours_that_the_checker_gives(problem, rules):
    """With rules, the timetable has running days and meets."""
    instance, plan = solved(problem, 1, rules)
    evaluation = railga.registry.problem_of(instance).evaluate(instance, plan)
    journeys = getattr(evaluation, "times", evaluation).journeys
    days = [(journey, day + 7) for journey in journeys for day in journey.days]
    releases = [{"trip": journey.trip.id, "day": day, "cars": 1} for journey, day in days]
    with warnings.catch_warnings(action="error"):
        found = railga.simulate(instance, plan, days=28, releases=releases, delays=[])
    assert (found.cars, found.on_time) == (len(days), 1)
    assert (
        found.hours == found.planned_hours == pytest.approx(sum(j.minutes for j, _ in days) / len(days) / 60)
    )

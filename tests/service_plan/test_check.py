"""The checker, against sums made by hand and against the two stages."""

from dataclasses import replace

import pytest

import railga
from railga import train_design
from railga.service_plan import Trip
from tests.service_plan.small import PLAN, line, on_days, piece, with_train


def charged(verdict):
    return {name: cost for name, cost in verdict.objective.as_dict().items() if cost}


def rules(instance, plan):
    return {violation.rule for violation in railga.check(instance, plan).violations}


def test_a_day_costed_by_hand():
    verdict = railga.check(line(), PLAN)
    assert verdict.feasible
    assert charged(verdict) == {
        "train_start": 3 * 400,
        "train_distance": 400 * 10,
        "car_distance": 10 * 200 + 20 * 100,
        "car_time": 2 * (10 * 14 + 20 * 2),
        "lateness": 5 * 10 * 2,
        "locomotives": 2 * 1000,
        "total": 11_660,
    }


def test_a_week_costed_by_hand():
    """Cars of the seven days wait 0, 1, 0, 1, 0, 2 and 1 days. Monday's second train has three days' 3,000 tons."""
    instance, lost = line(min_days=3), 24 * 5 / 7
    verdict = railga.check(instance, on_days((1, 3, 5), 5))
    assert verdict.feasible
    costs = charged(verdict)
    assert (costs["train_start"], costs["train_distance"]) == pytest.approx((1200 * 3 / 7, 4000 * 3 / 7))
    assert (costs["car_distance"], costs["locomotives"]) == (4000, 5000)
    assert costs["car_time"] == pytest.approx(2 * (10 * 14 + 20 * 2 + 30 * lost))
    short = railga.check(instance, on_days((1, 3, 5), 4)).violations
    assert {(violation.amount, violation.limit) for violation in short} == {(4, 5)}


def test_monday_s_train_is_too_heavy_with_what_the_weekend_left():
    instance = line(link={"max_weight": 8000}, min_days=3)
    (violation,) = railga.check(instance, on_days((1, 3, 5), 5)).violations
    assert (
        violation.message == "train 2 (Mo) has a weight of up to 9000 from B (stop 0) to C; the limit is 8000"
    )
    assert railga.check(instance, on_days((1, 3, 5, 7), 3)).feasible


def test_a_train_with_days_off_counts_whole_towards_max_trains():
    assert rules(line(link={"max_trains": 1}, min_days=3), on_days((1, 3, 5), 5)) == {"max_trains"}


def test_without_trips_shipments_fill_the_pieces():
    assert railga.check(line(), replace(PLAN, trips=())) == railga.check(line(), PLAN)


def test_a_slower_schedule_is_costed_as_it_runs():
    verdict = railga.check(line(), with_train(PLAN, "2", link_minutes=(150,)))
    assert verdict.feasible
    assert verdict.objective.car_time == 360 + 2 * 30 * 0.5


@pytest.mark.parametrize(
    ("rule", "plan"),
    [
        ("min_days", on_days((1, 2, 3, 4, 5, 6), 6)),
        ("link_minutes", with_train(PLAN, "1", link_minutes=(119,))),
        ("link_minutes", with_train(PLAN, "1", link_minutes=(120, 120))),
        ("trip_cars", replace(PLAN, trips=(PLAN.trips[0], Trip("BC", 19, ("bc",))))),
        ("trip_pieces", replace(PLAN, trips=(Trip("AC", 10, ("bc", "ab")), PLAN.trips[1]))),
        ("trip_pieces", replace(PLAN, trips=(*PLAN.trips, Trip("XY", 0, ("bc",))))),
        ("piece_trips", replace(PLAN, pieces=(piece("ab", 10), replace(piece("bc", 30), weight=2000)))),
        ("repeated_id", replace(PLAN, trips=tuple(replace(trip, id="x") for trip in PLAN.trips))),
        ("missed_piece", replace(PLAN, blocks=PLAN.blocks[:1], missed=(train_design.Missed("bc"),))),
    ],
)
def test_each_rule_is_named(rule, plan):
    assert rule in rules(line(), plan)


def test_a_train_without_a_departure_is_a_breach():
    assert rules(line(), with_train(PLAN, "3", departure=None))


@pytest.mark.filterwarnings("ignore::railga.InputWarning")
@pytest.mark.parametrize("seed", range(3))
def test_the_stages_in_turn_cost_the_sum_of_their_totals(seed):
    operating = railga.generate("operating-plan", yards=12, shipments=60, seed=seed)
    kept = {"reversal_cost": 0, "max_block_detour": None, "train_imbalance_cost": 700}
    operating = operating.with_parameters(**kept)
    designed = railga.solve(operating, iterations=2000)
    timed = railga.solve(railga.derive("timetable", operating, designed.plan), iterations=2000)
    service = railga.derive("service-plan", operating, parameters=kept)
    joined = railga.solve(service, start=(designed.plan, timed.plan), iterations=0)
    assert joined.objective.total == pytest.approx(designed.objective.total + timed.objective.total)


@pytest.mark.parametrize(
    ("name", "total"),
    [("kcs.staged", 2_241_507), ("kcs", 2_190_965), ("kcs-promised", 2_216_650), ("kcs-thin", 533_715)],
)
def test_the_reference_plans_have_their_totals(shared_data, name, total):
    folder = shared_data / "service-plan"
    verdict = railga.check(
        railga.read(folder / name.split(".")[0]), railga.read_plan(folder / f"{name}.plan.json")
    )
    assert verdict.feasible
    assert verdict.objective.total == pytest.approx(total, abs=1)

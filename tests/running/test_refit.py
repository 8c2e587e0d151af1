"""Sheets that leave things out, plans that follow changed traffic, and plans with breaches."""

from dataclasses import replace

import pytest

import railga
from tests.conftest import run
from tests.running.small import PLAN, RAILWAY, changed, solved, via

pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning", "ignore::RuntimeWarning")


@pytest.mark.parametrize("gone", ["pieces", "pieces trips shipment_trips block_list", "turns", "trips"])
def test_a_plan_s_sheets_may_be_left_out(gone, tmp_path):
    railga.write(PLAN, tmp_path / "plan", instance=RAILWAY)
    for name in gone.split():
        (tmp_path / "plan" / f"{name}.csv").unlink()
    verdict = railga.check(RAILWAY, railga.read_plan(tmp_path / "plan", instance=RAILWAY))
    assert verdict.feasible
    assert verdict.objective == railga.check(RAILWAY, PLAN).objective


def test_without_its_instance_a_plan_needs_its_pieces(tmp_path):
    railga.write(PLAN, tmp_path / "plan", instance=RAILWAY)
    (tmp_path / "plan" / "pieces.csv").unlink()
    with pytest.raises(railga.InputError, match="follow from its instance; pass instance="):
        railga.read_plan(tmp_path / "plan")


@pytest.mark.parametrize(
    ("instance", "plan", "total"),
    [
        ("gulf", name, 76_976.75)
        for name in ("current-no-pieces", "current-work-stops-only", "current-blocks-only")
    ],
)
def test_the_gulf_railway_s_sheets(shared_data, instance, plan, total):
    folder = shared_data.parent / "cases" / "gulf"
    railway = railga.read(folder / instance)
    verdict = railga.check(railway, railga.read_plan(folder / f"{plan}.xlsx", instance=railway))
    assert (verdict.feasible, verdict.objective.total) == (True, total)


def test_train_stops_need_only_those_with_work(tmp_path):
    railga.write(PLAN, tmp_path / "plan", instance=RAILWAY)
    path = tmp_path / "plan" / "train_stops.csv"
    lines = [line.split(",")[:3] for line in path.read_text("utf-8-sig").splitlines()]
    path.write_text(
        "\n".join(f"{t},{y}" for t, _, y in lines if (t, y) not in {("East", "OAK"), ("West", "MIL")})
    )
    assert railga.read_plan(tmp_path / "plan", instance=RAILWAY).trains == PLAN.trains


def test_refit_follows_more_cars_and_traffic_that_comes_and_goes(tmp_path):
    other = changed(
        changed(RAILWAY, "shipments", "fuel", cars=10),
        "shipments",
        "new",
        origin="MIL",
        destination="OAK",
        cars=3,
    )
    other = type(other)(**other.tables() | {"shipments": other.shipments[1:]}, parameters=other.parameters)
    assert not railga.check(other, PLAN).feasible
    with pytest.warns(railga.InputWarning) as caught:
        plan = railga.refit(other, PLAN)
    assert ["new" in str(caught[0].message), "boxes" in str(caught[1].message)] == [True, True]
    assert railga.check(other, plan).feasible
    assert (via(plan, "new"), [t.departure for t in plan.trains]) == (
        "MIL HUB OAK",
        [t.departure for t in PLAN.trains],
    )
    railga.write(other, tmp_path / "other.json")
    railga.write(PLAN, tmp_path / "plan.json")
    files = tmp_path / "other.json", tmp_path / "plan.json"
    assert "--refit" in run("check", *files).stdout
    assert run("check", *files, "--refit").returncode == 0


@pytest.mark.parametrize(
    "problem", ["train-design", "blocking", "operating-plan", "timetable", "service-plan"]
)
def test_refit_changes_no_plan_that_fits(problem):
    instance, plan = solved(problem, 1, True, 3000)
    assert railga.refit(instance, plan) == plan


@pytest.mark.parametrize("problem", ["operating-plan", "service-plan"])
@pytest.mark.parametrize("factor", [0.6, 1.3])
def test_after_refit_only_limits_can_be_broken(problem, factor):
    instance, plan = solved(problem, 1, True, 3000)
    shipments = [replace(s, cars=s.cars * (factor if n % 2 else 1)) for n, s in enumerate(instance.shipments)]
    other = type(instance)(**instance.tables() | {"shipments": shipments}, parameters=instance.parameters)
    rules = {violation.rule for violation in railga.check(other, railga.refit(other, plan)).violations}
    assert {rule for rule in rules if not rule.startswith(("max_", "min_"))} <= {"block_sizes"}


def test_refit_is_refused_where_it_has_no_meaning():
    instance = railga.generate("corridor")
    with pytest.raises(railga.InputError, match="refit does not take a corridor plan"):
        railga.refit(instance, railga.corridor.Plan())


def test_a_plan_over_a_limit_is_timed_with_a_warning_and_one_that_does_not_add_up_is_not():
    instance, plan = solved("operating-plan")
    with pytest.warns(railga.InputWarning, match="taken as it is, though it breaks rules"):
        trains = railga.derive("timetable", instance.with_parameters(max_blocks_per_train=1), plan)
    assert len(trains.trains) == len(plan.trains)
    busier = changed(instance, "shipments", instance.shipments[0].id, cars=instance.shipments[0].cars + 2)
    with pytest.raises(railga.InputError, match="give --refit"):
        railga.derive("timetable", busier, plan)

"""`derive service-plan`."""

import pytest

import railga
from tests.conftest import EXAMPLES, example, run

pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning")


def test_every_assumed_value_is_named_and_written_out(tmp_path):
    done = run(
        "derive", "service-plan", EXAMPLES / "operating-plan", "--set", "speed=30", "-o", tmp_path / "new"
    )
    written = (tmp_path / "new" / "parameters.csv").read_text("utf-8-sig").split()
    assert {"speed,30", "min_days,7", "locomotive_weight,4500", "train_imbalance_cost,0"} <= set(written)
    said = " ".join(done.stderr.split())
    assert "locomotive_cost=1200" in said and "speed=" not in said
    assert "train_imbalance_cost is now 0 and not 900" in said


def test_a_railway_s_own_limits_on_detours_and_reversals_stay():
    own = example("operating-plan")
    bare = own.with_parameters(reversal_cost=0, max_block_detour=None)
    kept, assumed = (railga.derive("service-plan", each).parameters for each in (own, bare))
    assert (kept.reversal_cost, kept.max_block_detour) == (400, 1.5)
    assert assumed.reversal_cost > 0 and assumed.max_block_detour > 1


def test_promises_among_the_planner_s_columns_take_effect_and_get_a_price():
    own = example("operating-plan")
    shipments = [
        {"id": "S", "origin": "PTH", "destination": "WND", "class": "ore", "cars": 9, "Max hours": "20"}
    ]
    promised = type(own)(**own.tables() | {"shipments": shipments}, parameters=own.parameters)
    derived = railga.derive("service-plan", promised)
    assert (derived.shipments[0].max_minutes, derived.parameters.late_hour_cost) == (1200, 10)


def test_only_an_operating_plan_s_instance_will_do():
    with pytest.raises(railga.InputError, match="from an operating-plan instance, not from blocking"):
        railga.derive("service-plan", example("blocking"))
    own = example("operating-plan")
    with pytest.raises(railga.InputError, match="give the plan to solve, with --start"):
        railga.derive("service-plan", own, railga.solve(own, iterations=0).plan)


def test_empties_return_without_their_load_s_promise():
    own = example("service-plan")
    load = {"id": "S", "origin": "PTH", "destination": "WND", "class": "ore", "cars": 9, "max_minutes": 900}
    instance = type(own)(**own.tables() | {"shipments": [load]}, parameters=own.parameters)
    found = [(s.origin, s.max_minutes, s.car_weight) for s in railga.derive("empties", instance).shipments]
    assert found == [("PTH", 900, None), ("WND", None, 26)]

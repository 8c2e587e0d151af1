"""A plan that comes back from a file, or from a caller's hands, is taken for what it is."""

import json
from dataclasses import is_dataclass, replace

import pytest

import railga
from railga import registry
from railga.engine.old_reasons import OLD_NOTE
from railga.files.recorded import stated_total
from railga.railway.figures import percent
from tests.conftest import example, run

#: What makes each example leave some traffic behind.
LEAVING = {
    "blocking": {"unserved_car_cost": 1},
    "operating-plan": {"unserved_car_cost": 300, "missed_car_cost": 200},
    "train-design": {"missed_car_cost": 1},
    "scheduled": {"unserved_car_cost": 1},
    "corridor": {"unit_cost": 1000, "serve_all": False},
}


@pytest.mark.parametrize("problem", LEAVING)
def test_reasons_are_current_only_for_a_plan_just_found(problem, tmp_path):
    instance, found = example(problem).with_parameters(**LEAVING[problem]), registry.find(problem)
    result = railga.solve(instance, iterations=100)
    for show in (found.summarise, found.tabulate, found.depict):
        assert OLD_NOTE not in repr(show(found.to_show(instance, result.plan))).replace("\\'", "'")
        assert "own old note" in repr(show(found.to_show(instance, replace(result.plan))))
        assert "own old note" in repr(show(found.to_show(example(problem), result.plan)))
    railga.write(replace(result.plan), tmp_path / "plan", instance=instance)
    assert any(OLD_NOTE in path.read_text("utf-8") for path in (tmp_path / "plan").iterdir())
    assert railga.read_plan(tmp_path / "plan", instance=instance) == result.plan


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_a_file_states_the_total_that_it_had(ending, tmp_path):
    result = railga.solve(example("corridor"), iterations=0)
    railga.write(result, tmp_path / f"plan{ending}")
    assert stated_total(tmp_path / f"plan{ending}") == pytest.approx(result.objective.total)


def test_compare_says_first_that_prices_have_changed(example_folder, tmp_path):
    railga.write(railga.solve(example("train-design"), iterations=0), plan := tmp_path / "plan.json")
    said = json.loads(
        run("compare", example_folder, plan, plan, "--set", "train_start_cost=1", "--json").stdout
    )
    assert "was not made for this instance, or has been edited: its total was" in said["warnings"][0]


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0.0%"), (1e-9, "0.1%"), (0.5, "50.0%"), (1 - 1e-9, "99.9%"), (1, "100.0%")]
)
def test_a_share_is_all_or_none_only_if_it_is(share, text):
    assert percent(share, 1) == text


def with_number(item, number):
    """Copies of a plan, each with `number` in one kind of numeric cell."""
    for name, value in vars(item).items():
        if isinstance(value, int | float):
            yield replace(item, **{name: number})
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            yield from (replace(item, **{name: (row, *value[1:])}) for row in with_number(value[0], number))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("number", [-1, 5 * 10**9, -(10**15), 10**15, 10**30])
@pytest.mark.parametrize(
    "problem", [name for name in registry.names() if name not in ("timetable", "corridor")]
)
@pytest.mark.slow
def test_no_number_in_a_plan_gives_a_traceback(problem, number):
    instance, found = example(problem), registry.find(problem)
    if problem == "scheduled":
        patient = [replace(shipment, max_periods=None) for shipment in instance.shipments]
        instance = type(instance)(
            **instance.tables() | {"shipments": patient}, parameters=instance.parameters
        )
    good = railga.solve(instance, iterations=0).plan
    for plan in with_number(good, number):
        railga.compare(instance, good, plan)
        for show in (found.summarise, found.tabulate, found.depict):
            show(found.to_show(instance, plan))
        assert railga.check(instance, railga.solve(instance, start=plan, iterations=5).plan).feasible
        try:
            locked = railga.solve(instance, lock=plan, iterations=5).plan
        except railga.InputError as error:
            assert str(error).startswith("lock: ")
        else:
            assert railga.check(instance, locked).feasible

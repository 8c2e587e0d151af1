"""Objects that a released railga pickled still load, whole, and work. Each folder of `pickles` is a release."""

import pickle
from pathlib import Path

import pytest

import railga

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("pickles/*/*.pickle")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_pickles_load_and_work(path, tmp_path):
    old, stored = pickle.loads(path.read_bytes()), HERE / "railga-1" / path.stem
    instance, plan, result = old["instance"], old["plan"], old["result"]
    assert instance == railga.read(stored / "instance.json")
    assert plan == railga.read_plan(stored / "plan.json")

    assert railga.check(instance, result.plan).objective.as_dict() == pytest.approx(
        result.objective.as_dict()
    )
    assert (result.history[-1].total, result.warnings) == (pytest.approx(result.objective.total), ())
    assert result.gap >= 0 and result.tables()["summary"]["method"] == ["auto"]
    railga.write(result, tmp_path / "plan.xlsx")
    assert railga.check(instance, railga.read_plan(tmp_path / "plan.xlsx", instance=instance)).feasible
    assert railga.check(instance, railga.solve(instance, start=plan, iterations=50).plan).feasible

    empty = type(plan)()
    assert old["verdict"].feasible == railga.check(instance, empty).feasible
    assert old["comparison"].changes == railga.compare(instance, empty, plan).changes
    assert float(old["bound"]) > 0 and old["sweep"].table()["seed"] == [1, 2]
    assert all(settings.model_dump() for settings in old["settings"])
    bad_input, no_plan, lost, interrupted = old["errors"]
    assert (str(bad_input), no_plan.reasons) == ("yards.csv, row 2: is wrong", ("a reason",))
    assert lost.result.plan == interrupted.plan == result.plan

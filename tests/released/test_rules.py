"""Stored files that use the further rules keep opening. Never edit what these tests read."""

import json
from pathlib import Path

import pytest

import railga
from tests.released.test_released import holds

STORED = Path(__file__).with_name("rules")


@pytest.mark.parametrize("problem", ["train-design", "blocking", "operating-plan", "timetable"])
def test_stored_files_open_whole(problem, tmp_path):
    paths = [STORED / f"{problem}.{name}.json" for name in ("instance", "plan")]
    instance, plan = railga.read(paths[0]), railga.read_plan(paths[1])
    for path, item in zip(paths, (instance, plan), strict=True):
        railga.write(item, tmp_path / "again.json")
        stored = json.loads(path.read_text("utf-8"))
        objective, _ = stored.pop("objective", None), stored.pop("run", None)
        assert holds(json.loads((tmp_path / "again.json").read_text("utf-8")), stored)
    verdict = railga.check(instance, plan)
    assert (verdict.feasible, verdict.objective.as_dict()) == (True, pytest.approx(objective))

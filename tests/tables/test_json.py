"""The JSON form of instances and plans."""

import json
import pickle

import pytest

from railga.errors import InputError, InputWarning
from railga.files.reading import read, read_plan
from railga.files.writing import plan_document, write
from railga.train_design.plan import Leg, Missed, Plan, Run, Train, Trip
from tests.tables.samples import faults_of, save

PLAN = Plan(
    (Train("T1", (Run("1", ("Ås", "007", "262")),)), Train("T2", ()), Train("T3", (Run("2", ()),))),
    (Trip("B1", (Leg("T1", 0, 2),)), Trip("B3")),
    (Missed("B2", "too long"),),
)


@pytest.fixture
def path(tmp_path):
    write(read(save(tmp_path / "folder")), tmp_path / "instance.json")
    return tmp_path / "instance.json"


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
    return path


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("railga/1", "railga/2", "'railga/2' is not a format"),
        ('"cars": 12', '"cars": 12, "cars": 13', "blocks, row 1: 'cars' is given twice"),
        ('"cars": 12', '"cars": NaN', "blocks, row 1, cars: nan is not a finite"),
        ('"cars": 12', '"cars": 1e999', "not a finite"),
        ('"cars": 12', '"cars": true', "row 1, column 'cars': True is not a number"),
        ('"cars": 12', '"cars": 12,', "not valid JSON at line"),
        pytest.param('"cars": 12', '"cars": ' + "9" * 5000, "thousands of digits", id="digits"),
        pytest.param('"cars": 12', '"cars": ' + "[" * 40 + "]" * 40, "nested", id="deep"),
        pytest.param('"cars": 12', '"cars": ' + "[" * 100_000, "nested", id="deeper"),
        ('"Quay"', '"\\ud800"', "unprintable"),
        ('"max_trains"', '"max_trians"', "did you mean 'max_trains'"),
        ('"crew_segments"', '"crew_segment"', "did you mean 'crew_segments'"),
        ('"yards"', '"max_blocks_per_train": 3, "yards"', "belongs inside"),
        ('"problem": "train-design",', "", "does not name its problem"),
        ('"blocks": [', '"blocks": [3,', "is not a row"),
    ],
)
def test_refusals(old, new, words, path):
    (fault,) = faults_of(edit(path, old, new))
    assert words in str(fault)


def test_numbers_as_ids_and_text_as_numbers(path):
    before = read(path)
    edit(edit(path, '"id": "262"', '"id": 262.0'), '"to": "262"', '"to": 262')
    edit(edit(path, '"cars": 12', '"cars": "12"'), '"yards"', '"author": "us", "yards"')
    with pytest.warns(InputWarning, match="author"):
        assert read(path) == before


def test_plan_round_trip(tmp_path):
    write(PLAN, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_bytes()) == plan_document(PLAN)
    assert list(plan_document(PLAN)) == ["format", "problem", "trains", "blocks", "missed"]
    assert read_plan(tmp_path / "plan.json") == PLAN == pickle.loads(pickle.dumps(PLAN))


def test_plan_needs_only_its_tables(tmp_path):
    path = tmp_path / "plan.json"
    train = {"id": 1, "colour": "red", "runs": [{"segment": 2.0, "path": [262, "007"]}]}
    path.write_text(json.dumps({"trains": [train], "objective": "anything", "run": {}}))
    with pytest.warns(InputWarning, match="colour"):
        assert read_plan(path, problem="train-design") == Plan((Train("1", (Run("2", ("262", "007")),)),))
    with pytest.raises(InputError, match="does not name its problem"):
        read_plan(path)


def test_plan_faults_come_at_once(tmp_path):
    blocks = [{"id": "B1", "leg": []}, {"id": "B2", "legs": [{"train": "T", "board": 0.5}]}]
    (tmp_path / "plan.json").write_text(json.dumps({"trains": 3, "blocks": blocks}))
    with pytest.raises(InputError) as caught:
        read_plan(tmp_path / "plan.json", problem="train-design")
    assert [fault.column for fault in caught.value.faults] == ["trains", "leg", "board", "alight"]
    assert "blocks, row 2, legs, row 1, column 'board': 0.5 is not a whole number" in str(caught.value)


def test_instance_is_not_a_plan(path):
    with pytest.raises(InputError, match="is not a plan"):
        read_plan(path)

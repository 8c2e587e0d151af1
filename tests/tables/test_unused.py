"""One warning names every column that has no effect, and railga's own columns draw none."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import railga
from railga import registry
from railga.train_design import Instance
from tests.tables.books import ENDINGS, NETWORK, PARAMETERS, save_book
from tests.tables.samples import RAS

pytestmark = pytest.mark.filterwarnings("error")
TABLES = NETWORK | {
    "yards": "id,owner\nA,x\nB\nC\nD",
    "links": "from,to,distance,trains_max,Gauge\nA,B,1,0\nB,C,2,0\nC,D,3",
}
NAMED = "columns that are not railga's have no effect: 'owner' in yards; 'trains_max', 'Gauge' in links"


def only_warning(read, *arguments, **options):
    with pytest.warns(railga.InputWarning) as caught:
        read(*arguments, **options)
    (warning,) = caught
    return str(warning.message)


def save(path, tables):
    if path.suffix:
        return save_book(path, tables)
    path.mkdir()
    for name, text in tables.items():
        (path / f"{name}.csv").write_text(text)
    return path


@pytest.mark.parametrize("ending", [*ENDINGS, ""])
def test_in_sheets_and_folders(tmp_path, ending):
    path = save(
        tmp_path / f"b{ending}", TABLES | {"parameters": PARAMETERS.replace("value", "value,next year")}
    )
    assert only_warning(railga.read, path) == f"{path}: {NAMED}; 'next year' in parameters"


def test_in_json_and_python_but_not_again_in_a_copy(tmp_path):
    parameters = railga.generate("train-design").parameters
    tables = {
        "yards": [{"id": "A"}, {"id": "B", "owner": "x"}, {"id": "C", "owner": "y"}],
        "links": [
            {"from": "A", "to": "B", "distance": 1, "trains_max": 0},
            {"from": "B", "to": "C", "distance": 1, "trains_max": 0, "Gauge": 1435},
        ],
        "blocks": [],
    }
    frames = tables | {name: pd.DataFrame(tables[name]) for name in ("yards", "links")}
    assert only_warning(Instance, **frames, parameters=parameters) == NAMED
    assert only_warning(Instance, **tables, parameters=parameters) == NAMED
    path = tmp_path / "b.json"
    path.write_text(json.dumps({"problem": "train-design", "parameters": vars(parameters), **tables}))
    with pytest.warns(railga.InputWarning, match=NAMED):
        instance = railga.read(path)
    assert replace(instance.with_parameters(missed_car_cost=1), blocks=()).links[0].extra == (
        ("trains_max", "0"),
    )


def test_in_a_ras_file(tmp_path):
    (path := tmp_path / "ras.csv").write_text(RAS.replace('"Node2";', '"Node2";"Hours"'))
    assert only_warning(railga.read, path).endswith("no effect: 'Hours' in crew_segments")


@pytest.mark.parametrize("ending", [".xlsx", ""])
def test_in_the_sheets_of_a_plan(tmp_path, ending):
    sheets = {"train_stops": "train,yard,cars,driver", "block_trips": "block,distance,carrier\nb,1,T"}
    message = only_warning(railga.read_plan, save(tmp_path / f"p{ending}", sheets), problem="train-design")
    assert message.endswith("no effect: 'driver' in train_stops; 'carrier' in block_trips")


def test_in_a_json_plan(tmp_path):
    trains = [
        {"id": name, "driver": "x", "runs": [{"segment": 1, "path": ["A", "B"], "speed": 3}]} for name in "TU"
    ]
    (path := tmp_path / "p.json").write_text(
        json.dumps({"problem": "train-design", "by": "me", "trains": trains})
    )
    assert only_warning(railga.read_plan, path).endswith(
        "no effect: 'driver' in trains; 'speed' in trains.runs"
    )


@pytest.mark.parametrize("problem", registry.names())
def test_what_railga_wrote_draws_no_warning(tmp_path, problem):
    instance = railga.generate(problem)
    result = railga.solve(instance, iterations=10)
    for ending in (".xlsx", ".json", ""):
        railga.write(instance, tmp_path / f"instance{ending}")
        railga.write(result, tmp_path / f"plan{ending}")
        assert railga.read(tmp_path / f"instance{ending}") == instance
        plan = railga.read_plan(tmp_path / f"plan{ending}", instance=instance)
        assert railga.check(instance, plan).objective.total == pytest.approx(result.objective.total)

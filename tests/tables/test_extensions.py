"""Files that were stored before a rule existed keep their meaning, whatever their own columns are called."""

import json
import shutil
from dataclasses import astuple
from pathlib import Path

import pytest

import railga
from railga import blocking, operating_plan

STORED = Path(__file__).parent.parent / "released" / "railga-1"
OWN = {
    "shipments": {"class": "1.0", "Traffic class": "two\nlines", "unserved_cost": "high"},
    "yards": {
        "Owner": "A & B",
        "owner (2020)": "C",
        "owners": "D",
        "max_reclassified": "few",
        "terminal_costs": "?",
    },
    "links": {"max_car": "many"},
    "blocks": {"max_swap": "none", "class": "x"},
}


@pytest.mark.parametrize("problem", ["blocking", "operating-plan", "train-design"])
@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_own_columns_of_like_names_are_kept_with_a_warning_and_change_nothing(problem, ending, tmp_path):
    document = json.loads((STORED / problem / "instance.json").read_text("utf-8"))
    for table in OWN.keys() & document.keys():
        document[table] = [row | OWN[table] for row in document[table]]
    (tmp_path / "own.json").write_text(json.dumps(document))
    with pytest.warns(
        railga.InputWarning, match=r"'(terminal_costs|owners)' \(did you mean '(terminal_cost|owner)'\?\)"
    ):
        railga.write(railga.read(tmp_path / "own.json"), tmp_path / f"again{ending}")
        instance = railga.read(tmp_path / f"again{ending}")
    plain = railga.read(STORED / problem / "instance.json")
    assert railga.solve(instance, iterations=300).plan == railga.solve(plain, iterations=300).plan
    for table in OWN.keys() & document.keys():
        assert dict(getattr(instance, table)[0].extra).items() >= OWN[table].items()


def test_tables_of_like_names_draw_only_warnings(tmp_path):
    folder = shutil.copytree(STORED / "blocking" / "instance", tmp_path / "folder")
    for name in ("class.csv", "block_size.txt", "classes.pdf"):
        (folder / name).write_text("notes")
    with pytest.warns(railga.InputWarning) as caught:
        assert railga.read(folder) == railga.read(STORED / "blocking" / "instance.json")
    assert ["did you mean" in str(warning.message) for warning in caught] == [True, True, False]
    document = json.loads((STORED / "blocking" / "instance.json").read_text("utf-8")) | {"class": "I"}
    (tmp_path / "own.json").write_text(json.dumps(document))
    with pytest.warns(railga.InputWarning, match="did you mean 'classes'"):
        assert railga.read(tmp_path / "own.json").classes is None


def test_a_plan_s_own_keys_of_like_names_draw_only_warnings(tmp_path):
    plan = {"problem": "blocking", "shipments": [{"id": "s", "via": ["A", "B"], "car": "x"}]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.warns(railga.InputWarning, match="did you mean 'cars'"):
        assert railga.read_plan(tmp_path / "plan.json").shipments == (blocking.Routing("s", ("A", "B")),)


def railway(**tables):
    shipments = [
        {"id": n, "origin": "A", "destination": "B", "cars": 1, "class": kind}
        for n, kind in enumerate(("x", None))
    ]
    given = {"yards": [{"id": "A", "owner": "E"}, {"id": "B", "owner": "W"}], "shipments": shipments}
    return blocking.Instance(
        links=[blocking.Link("A", "B", 1)], parameters={"car_distance_cost": 1}, **given | tables
    )


def test_a_column_takes_effect_when_its_rule_is_given():
    with pytest.warns(
        railga.InputWarning, match=r"'owner' \(it needs interchange_car_cost\).*'class' \(it needs classes\)"
    ):
        instance = railway()
    assert railga.solve(instance.with_parameters(interchange_car_cost=4)).objective.interchange == 8
    with pytest.raises(
        railga.InputError,
        match=r"(?s)row 1, column 'class': 'x' is not an id in classes.*row 2, column 'class': a value is needed",
    ):
        railway(classes=[{"id": "y"}])


def test_a_recipe_sums_by_class_only_where_there_are_classes(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,distance\nA,B,1\n")
    (tmp_path / "cars.csv").write_text("origin,destination,cars,class\nA,B,1,x\nA,B,2,y\n")
    (tmp_path / "classes.csv").write_text("id\nx\ny\n")
    recipe = 'problem = "blocking"\nparameters.car_distance_cost = 1\n'
    recipe += 'links.file = "links.csv"\nshipments.file = "cars.csv"\n'
    for more, shipments in (("", [(3, None)]), ('classes.file = "classes.csv"', [(1, "x"), (2, "y")])):
        (tmp_path / "recipe.toml").write_text(recipe + more)
        instance = railga.import_recipe(tmp_path / "recipe.toml").instance
        assert [(s.cars, s.traffic_class) for s in instance.shipments] == shipments


def test_positional_arguments_stay_where_they_were():
    objective = operating_plan.Objective(*range(11))
    assert (objective.handling, objective.total, sum(astuple(objective))) == (8, 55, 55)
    assert operating_plan.Shipment("s", "A", "B", 1, 2, 3).car_weight == 3

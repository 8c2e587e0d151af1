"""Public data as its owners keep it, by the given recipes and by drafts."""

import tomllib

import pytest

import railga
from railga import registry
from railga.importing.draft import draft
from tests.conftest import run
from tests.importing.files import links, traffic

pytestmark = pytest.mark.filterwarnings("error::railga.InputWarning")


@pytest.mark.parametrize(
    ("name", "yards", "shipments", "kept", "read"),
    [
        ("grid16", 16, 238, 24_118, 24_118),
        ("norway", 14, 175, 1093.95, 1419.31),
        ("csxt", 253, 4024, 7937.41, 9021.28),
    ],
)
@pytest.mark.slow
def test_a_recipe_gives_the_known_counts_and_a_plan(shared_data, name, yards, shipments, kept, read):
    found = railga.import_recipe(shared_data / "real" / name / "recipe.toml")
    instance, tally = found.instance, found.account.tables["shipments"]
    assert (len(instance.yards), len(instance.shipments)) == (yards, shipments)
    assert (sum(traffic(instance).values()), tally.cars_read) == pytest.approx((kept, read), abs=0.005)
    assert name != "norway" or len(instance.links) == 14
    assert railga.check(instance, railga.solve(instance, iterations=2000).plan).feasible


def test_montana_s_yards_lie_in_a_row(shared_data):
    found = links(railga.import_recipe(shared_data / "real/montana/recipe.toml").instance)
    assert set(found) == {("BILLINGS", "LAUREL"), ("BILLINGS", "BRICK")}
    assert 10 < found["BILLINGS", "LAUREL"] < 16


@pytest.mark.parametrize("name", ["grid16", "norway", "csxt", "montana"])
@pytest.mark.slow
def test_a_draft_finds_each_table_and_its_ids(shared_data, tmp_path, name):
    folder = shared_data / "real" / name
    files = sorted(path for path in folder.iterdir() if path.suffix not in (".toml", ".md"))
    text, _ = draft(files, registry.find("blocking"), recipe := tmp_path / "recipe.toml")
    recipe.write_text(text, "utf-8")
    guessed, given = tomllib.loads(text), tomllib.loads((folder / "recipe.toml").read_text("utf-8"))
    assert set(guessed) == set(given)
    for section in set(given) - {"problem", "parameters"}:
        assert guessed[section]["file"].endswith(given[section]["file"])
        assert guessed[section].get("sheet") == given[section].get("sheet")
    ours, theirs = (railga.import_recipe(path).instance for path in (recipe, folder / "recipe.toml"))
    assert [yard.id for yard in ours.yards] == [yard.id for yard in theirs.yards]
    assert set(traffic(ours)) >= set(traffic(theirs))
    assert name not in ("grid16", "norway") or links(ours) == links(theirs)


def test_a_draft_holds_any_text_and_never_replaces_a_recipe(tmp_path):
    (source := tmp_path / "it's.csv").write_text('"From ""A""",To\\,km,"x\ny"\na,b,1,"\n[track]"\n')
    arguments = "import", "--draft", source, "-o", tmp_path / "recipe.toml"
    assert "[links] from" in run(*arguments).stdout
    assert links(railga.import_recipe(tmp_path / "recipe.toml").instance) == {("a", "b"): 1}
    assert "never replaces" in run(*arguments).stderr


def test_a_draft_knows_the_ends_of_traffic_by_their_values(tmp_path):
    (source := tmp_path / "flows.csv").write_text("Von;Nach;Wagen\nKöln;Ulm;1,5\nUlm;Köln;2,5\n", "utf-8")
    recipe = tmp_path / "recipe.toml"
    recipe.write_text(draft([source], registry.find("blocking"), recipe)[0], "utf-8")
    assert traffic(railga.import_recipe(recipe).instance) == {("Köln", "Ulm"): 1.5, ("Ulm", "Köln"): 2.5}

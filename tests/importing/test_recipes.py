"""Recipes for tables: each key, the account, and the faults."""

import json
import pickle
import random
import re
import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import railga
from railga.importing import splitting
from tests.conftest import run
from tests.importing.files import LINKS, ROW, distances, faults, imported, links, put, traffic

SHIPMENTS = LINKS + '[shipments]\nfile = "flows.csv"\n'
PLACES = '[places]\nfile = "places.csv"\n'


def test_the_keys_apply_in_order(tmp_path):
    recipe = """where = { Year = 2025, Mode = ["rail", "wagon"] }
split = { column = "Route", at = "-", into = ["origin", "to"] }
columns = { destination = "to", cars = "tons" }
scale = { cars = 0.1 }
fill = { cars = 7 }
"""
    flows = (
        "Traffic survey\n\nRoute;Year;Mode;Tons (net)\n"
        "A - B;2025,0;rail;1.000,5\nA-B;2025;wagon;20\nB-C;2025;rail;\nno route;2024;rail;many\nA-C;2025;road;5\n"
    )
    found = imported(tmp_path, SHIPMENTS + recipe, links_csv=ROW, flows_csv=flows)
    assert traffic(found.instance) == {("A", "B"): 102.05, ("B", "C"): 7}
    tally = found.account.tables["shipments"]
    assert (tally.read, tally.kept, tally.merged, tally.cars_read) == (5, 2, 1, 109.05)
    assert pickle.loads(pickle.dumps(found)) == found


def test_traffic_with_ids_is_not_summed_and_without_them_only_where_all_else_agrees(tmp_path):
    flows = "id,origin,destination,cars\nx,A,B,1\ny,A,B,0\n"
    assert len(imported(tmp_path, SHIPMENTS, links_csv=ROW, flows_csv=flows).instance.shipments) == 2
    head = (
        'problem = "train-design"\nparameters = { train_start_cost = 1, train_distance_cost = 1, '
        "car_distance_cost = 1, work_event_cost = 1, missed_car_cost = 1 }\n"
    )
    recipe = (
        '[blocks]\nfile = "flows.csv"\ncolumns = { length = "cars", weight = "t" }\nscale = { length = 60 }\n'
    )
    flows = "origin,destination,cars,t\nA,B,1,50\nA,B,2,70\n"
    (block,) = imported(tmp_path, LINKS + recipe, head, flows_csv=flows).instance.blocks
    assert (block.id, block.cars, block.length, block.weight) == ("1", 3, 180, 120)


def test_links_between_two_yards_become_the_shortest_with_its_tightest_limits(tmp_path):
    head = 'problem = "formation"\n'
    rows = "from,to,time,capacity,max_cars\nB,A,5,,9\nA,B,5,30,12\nA,B,6,1,1\nA,A,1,,\n"
    found = imported(tmp_path, LINKS, head, links_csv=rows)
    assert found.instance.links == (railga.formation.Link("A", "B", 5, 30, 9),)
    assert found.instance.shipments == () and found.instance.trains is None


edges = st.lists(
    st.tuples(st.sampled_from("ABCDEF"), st.sampled_from("ABCDEF"), st.integers(0, 12)), min_size=1
)


@given(edges, st.sampled_from([0, 0.1, 0.5]))
def test_pruning_equals_the_plain_rule(rows, slack):
    shortest, kept = {}, []
    for a, b, length in sorted(rows, key=lambda row: -row[2]):
        shortest[min(a, b), max(a, b)] = length
    for (a, b), length in sorted(shortest.items(), key=lambda entry: entry[::-1]):
        if a != b and distances("ABCDEF", kept)[a, b] > (1 + slack) * length + 1e-9:
            kept.append((a, b, length))
    text = "from,to,distance\n" + "".join(f"{a},{b},{length}\n" for a, b, length in rows)
    with tempfile.TemporaryDirectory() as folder:
        found = imported(Path(folder), f"{LINKS}prune = {slack}", links_csv=text)
    assert links(found.instance) == {(a, b): length for a, b, length in kept}


flows = st.lists(
    st.tuples(st.sampled_from("pqrstu"), st.sampled_from("pqrstu"), st.floats(0, 1e6), st.booleans())
)


@given(flows, edges, st.randoms())
@example([("q", "p", 25.0, True), *[("q", "p", 12.5, True)] * 2], [], random.Random(1))
def test_every_car_is_counted_and_the_order_of_rows_changes_nothing(rows, track, rng):
    tables = {
        "flows_csv": [
            "origin,destination,cars,wanted",
            "p,r,0.1,True",
            *(",".join(map(str, row)) for row in rows),
        ],
        "links_csv": ["from,to,distance", "A,B,3", "B,C,4", *(",".join(map(str, row)) for row in track)],
        "places_csv": ["id,yard", "p,A", "q,A", "r,B", "s,C", "t,Z", "p,A"],
    }
    recipe = f'{LINKS}prune = 0.2\n{PLACES}unknown = "drop"\n'
    recipe += '[shipments]\nfile = "flows.csv"\nwhere = { wanted = true }'
    found = []
    for _ in range(2):
        texts = {
            name: "\n".join([lines[0], *rng.sample(lines[1:], len(lines) - 1)])
            for name, lines in tables.items()
        }
        with tempfile.TemporaryDirectory() as folder:
            found.append(imported(Path(folder), recipe, **texts))
    tally = found[0].account.tables["shipments"]
    assert tally.cars_read == pytest.approx(0.1 + sum(row[2] for row in rows if row[3]))
    assert tally.cars_read == pytest.approx(tally.cars_kept + sum(tally.cars_left_out.values()))
    assert tally.cars_kept == pytest.approx(sum(traffic(found[0].instance).values()))
    assert (found[0].instance, found[0].account.tables) == (found[1].instance, found[1].account.tables)
    assert found[0].account.cut_off == found[1].account.cut_off
    first, second = ([re.sub(r"\(rows? [^)]*\)", "", note) for note in each.account.notes] for each in found)
    assert first == second


def test_a_place_goes_to_the_nearest_yard_on_the_great_circle_within_reach(tmp_path):
    files = {
        # At 80 degrees north, B is the nearer to p; q is just across the date line from C.
        "yards_csv": "id,lon,lat\nA,0,81\nB,3,80\nC,179.9,0\n",
        "places_csv": "id,lon,lat\np,0,80\nq,-179.9,0\nr,90,0\n",
        "flows_csv": "origin,destination,cars\np,q,1\nr,q,2\nq,x,4\n",
        "links_csv": ROW,
    }
    recipe = f'{SHIPMENTS}[yards]\nfile = "yards.csv"\n{PLACES}within = 100\n'
    far, unlisted = faults(tmp_path, recipe, **files)
    assert far.startswith("flows.csv, row 3, column 'origin': 'r' has no yard within 100 km; mend that")
    assert unlisted.startswith("flows.csv, row 4, column 'destination': 'x' is not among the places")
    found = imported(tmp_path, recipe + 'unknown = "drop"')
    assert traffic(found.instance) == {("B", "C"): 1}
    assert sorted(found.account.tables["shipments"].cars_left_out.values()) == [2, 4]
    assert "'x', 'r'" in found.account.notes[0]


@pytest.mark.parametrize("corner", ["", "from / to"])
def test_a_matrix_of_places_becomes_rows(tmp_path, corner):
    flows, places = f"Cars a day\n{corner},p,q,r\np,,2,3\nr,4,0,1\n", "id,yard\np,A\nq,B\nr,B\n"
    found = imported(tmp_path, SHIPMENTS + PLACES, links_csv=ROW, flows_csv=flows, places_csv=places)
    assert traffic(found.instance) == {("A", "B"): 5, ("B", "A"): 4}


def test_a_wrong_recipe_gets_all_its_faults_with_the_columns_that_there_are(tmp_path):
    recipe = """max_detuor = 2
[yards]
file = "yard.csv"
[links]
file = "links.csv"
colums = 1
columns = { distance = "Miles", Von = "from" }
prune = -1
[shipments]
file = "flows.csv"
where = { mode = "Rail" }
split = { column = "od", pattern = '(a', into = ["origin", "destination"] }
fill = { cars = "lots" }
[trains]
"""
    found = faults(tmp_path, recipe, links_csv=ROW, yards_csv="id\nA", flows_csv="od,mode\nx,rail\n")
    expected = [
        "recipe.toml, [links] columns.Von: is not one of railga's columns here; railga's column comes first",
        "recipe.toml, [links] columns.distance: 'Miles' is not a column of links.csv; its columns are 'from', 'to'",
        "recipe.toml, [links] colums: is not a key of this section; did you mean 'columns'?",
        "recipe.toml, [links] prune: -1 will not do; write such as prune = 0.01",
        "recipe.toml, [parameters]: 'max_detuor' is not a known parameter; did you mean 'max_detour'?",
        "recipe.toml, [shipments] fill.cars: 'lots' is not a number",
        "recipe.toml, [shipments] split.pattern: '(a' is not a regular expression",
        "recipe.toml, [shipments] where.mode: keeps no row; the column has 'rail'",
        "recipe.toml, [trains]: is not a section for blocking",
        "recipe.toml, [yards] file: 'yard.csv' does not exist; did you mean 'yards.csv'?",
    ]
    assert [text[: len(start)] for text, start in zip(found, expected, strict=True)] == expected


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("A-B,-1", "row 1503, column 'Tons': '-1' is less than 0"),
        ("A-B,nan", "row 1503, column 'Tons': 'nan' is not a number"),
        ("A-B,", "row 1503, column 'Tons': a value is needed"),
        ("A-B,1,5", "row 1503: '5' is beyond the last header"),
        ("A-B-C,1", "row 1503, column 'OD': 'A-B-C' does not split in 2 at '-'"),
        ("A-Z,1", "row 1503, column 'OD': 'Z' is not an id in yards"),
    ],
)
def test_a_bad_cell_among_many_is_located(tmp_path, row, fault):
    flows = "OD,Tons\n\n" + "".join(f"A-B,{n}.5\n" for n in range(1500)) + row
    recipe = (
        'split = { column = "OD", at = "-", into = ["origin", "destination"] }\ncolumns = { cars = "Tons" }'
    )
    (found,) = faults(tmp_path, SHIPMENTS + recipe, links_csv=ROW, flows_csv=flows)
    assert found.startswith(f"flows.csv, {fault}")


def test_a_pattern_that_would_take_for_ever_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(splitting, "BATCH_SECONDS", 0.5)
    recipe = """split = { column = "od", pattern = '^(a+)+(b)', into = ["origin", "destination"] }"""
    (found,) = faults(tmp_path, SHIPMENTS + recipe, links_csv=ROW, flows_csv=f"od,cars\n{'a' * 80},1")
    assert "[shipments] split.pattern" in found and "was stopped" in found


def test_a_sheet_is_chosen_and_what_stands_beside_its_table_is_left_alone(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for row in (
        ["a", "b", "m", "x", "x"],
        [1, 2.0, 1500, None, None, None, "see the map"],
        [None] * 6 + ["note"],
    ):
        (book["Track"] if "Track" in book else book.create_sheet("Track")).append(row)
    book.save(tmp_path / "net.xlsx")
    recipe = '[links]\nfile = "net.xlsx"\ncolumns = { from = "a", to = "b", distance = "m" }\n'
    recipe += "scale = { distance = 0.001 }\n"
    assert faults(tmp_path, recipe) == [
        "recipe.toml, [links] sheet: must name a sheet of net.xlsx; it has 'Sheet', 'Track'"
    ]
    found = imported(tmp_path, recipe + 'sheet = "track"\n[yards]\nfill = { max_blocks = 3 }')
    assert links(found.instance) == {("1", "2"): 1.5}
    assert [yard.max_blocks for yard in found.instance.yards] == [3, 3]
    assert sum(found.account.tables["links"].left_out.values()) == 1


def test_columns_that_are_not_read_are_named_and_a_likely_limit_is_pointed_out(tmp_path):
    found = imported(tmp_path, '[yards]\nfile = "yards.csv"', yards_csv="id,max_blokcs,owner\nA,3,us")
    assert "columns not read: 'max_blokcs', 'owner'" in str(found.account)
    assert found.account.notes == [
        "[yards] 'max_blokcs' was not read; if it is max_blocks, say so in columns"
    ]
    found = imported(
        tmp_path, '[track]\nfile = "t.csv"', t_csv="from,to,distance,yard,max_speed\n1,2,3,A,600"
    )
    assert "the limits of links here are: max_cars" in found.account.notes[0]


def test_totals_and_doubtful_numbers_are_refused_with_a_remedy_for_recipes(tmp_path):
    (found,) = faults(tmp_path, '[shipments]\nfile = "flows.csv"', flows_csv=",A,B,Total\nA,,1,1\nB,2,,2")
    assert found.endswith("remove totals")
    (found,) = faults(tmp_path, LINKS, links_csv="from;to;distance\nA;B;1.250")
    assert 'in [links], as decimal = ","' in found


def test_the_command_prints_the_account_and_spares_its_sources(tmp_path):
    recipe = put(
        tmp_path, SHIPMENTS, links_csv=ROW + "X,Y,1\n", flows_csv="origin,destination,cars\nA,A,2\nA,C,3"
    )
    done = run("import", recipe, "-o", tmp_path / "out.json")
    assert "cars: 5.00 read, 3.00 kept, 2.00 left out" in done.stdout
    assert "Cut off from the other yards: X, Y" in done.stdout
    done = run("import", recipe, "-o", tmp_path / "out.json", "--json", "--set", "max_detour=2")
    assert json.loads(done.stdout)["cut_off"] == ["X", "Y"]
    assert railga.read(tmp_path / "out.json").parameters.max_detour == 2
    (tmp_path / "parameters.csv").write_text("problem,blocking")
    done = run("import", recipe, "-o", tmp_path)
    assert done.returncode == 2 and "links.csv: is also an input" in done.stderr


@pytest.mark.filterwarnings("ignore::railga.InputWarning")
def test_a_damaged_recipe_is_read_or_refused(tmp_path):
    values = [
        "1",
        "-1",
        "nan",
        "true",
        '""',
        '"cars"',
        "[]",
        "[[1]]",
        "{}",
        "{ cars = [1] }",
        "{ a = {} }",
        "1979-05-27",
    ]
    keys = [
        "file",
        "sheet",
        "decimal",
        "encoding",
        "where",
        "split",
        "columns",
        "scale",
        "fill",
        "prune",
        "within",
        "unknown",
    ]
    put(
        tmp_path,
        "",
        links_csv=ROW,
        flows_csv="origin,destination,cars\np,q,1",
        places_csv="id,yard\np,A\nq,B",
    )
    rng, outcomes = random.Random(1), set()
    for _ in range(300):
        sections = {
            name: {"file": f'"{file}.csv"'}
            for name, file in (("links",) * 2, ("places",) * 2, ("shipments", "flows"))
        }
        sections.setdefault(rng.choice([*sections, "yards", "track"]), {})[rng.choice(keys)] = rng.choice(
            values
        )
        text = "".join(
            f"[{name}]\n" + "".join(f"{k} = {v}\n" for k, v in own.items()) for name, own in sections.items()
        )
        try:
            outcomes.add(len(imported(tmp_path, text).instance.shipments))
        except railga.InputError:
            outcomes.add(None)
    assert outcomes == {1, None}

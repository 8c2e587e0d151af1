"""The ordinary forms that every reader takes."""

import openpyxl
import pandas as pd
import pytest

import railga
from railga import blocking, registry
from railga.tables.forms.sheets import instance_sheets
from railga.tables.forms.workbook.writing import to_workbook
from tests.conftest import example

pytestmark = pytest.mark.filterwarnings("error::railga.InputWarning")
LINKS = "from,to,distance\nA,B,10\nB,C,20\n"
NETWORKS = [name for name in registry.names() if name != "corridor"]


def read(folder, shipments="origin,destination,cars\nA,C,1", links=LINKS):
    tables = {"parameters": "problem,blocking\ncar_distance_cost,1", "links": links, "shipments": shipments}
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return railga.read(folder)


def rows(instance):
    return [(row.id, row.origin, row.destination, row.cars) for row in instance.shipments]


def records(instance):
    return {name: [vars(row).copy() for row in table] for name, table in instance.tables().items()}


def test_a_folder_may_have_a_workbook_for_each_table(tmp_path):
    instance = example("train-design")
    for (name, sheet), ending in zip(
        instance_sheets(instance).items(), [".xlsx", ".ods", ".xls"] * 2, strict=False
    ):
        (tmp_path / f"{name}{ending}").write_bytes(to_workbook({"Sheet1": sheet}, ending, ""))
    assert railga.read(tmp_path) == instance
    fewer = type(instance)(**instance.tables() | {"crew_segments": None}, parameters=instance.parameters)
    with pytest.raises(railga.InputError, match=r"holds crew_segments.xlsx, which would be read"):
        railga.write(fewer, tmp_path)


def test_a_csv_file_goes_before_a_workbook_of_the_same_table(tmp_path):
    (tmp_path / "links.xlsx").write_bytes(b"not even a workbook")
    with pytest.warns(railga.InputWarning, match="links.xlsx: was not read, because links.csv is there"):
        assert len(read(tmp_path).links) == 2


@pytest.mark.parametrize("problem", registry.names())
def test_every_problem_goes_without_yards_and_ids(problem):
    instance, traffic = example(problem), registry.find(problem).traffic[0]
    tables = records(instance) | {"yards": None}
    for row in (row for table in tables.values() for row in table or ()):
        del row["extra"]
    # Legs name their trips by the numbers that those will get.
    numbers = {row.pop("id"): str(n + 1) for n, row in enumerate(tables[traffic])}
    for leg in tables.get("legs", ()):
        leg["trip"] = numbers[leg["trip"]]
    found = type(instance)(**tables, parameters=instance.parameters).tables()
    assert [row.id for row in found[traffic]] == [str(n + 1) for n in range(len(tables[traffic]))]
    assert {yard.id for yard in found.get("yards", ())} == {
        yard.id for yard in getattr(instance, "yards", ())
    }


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,,1.5,0\nC,3,,\n",
        "Cars a day\n\nfrom/to;A;B;C\nA;0;1,5;0\nB;;;\nC;3;0;0\n",
        "No.,origin,B,A\n1,A,1.5,\n2,C,,3\n",
    ],
)
def test_a_matrix_gives_a_row_for_each_cell_above_0(tmp_path, text):
    assert rows(read(tmp_path, text)) == [("1", "A", "B", 1.5), ("2", "C", "A", 3)]


def test_a_matrix_may_be_a_sheet_with_numbers_for_ids_or_a_frame(tmp_path):
    book = openpyxl.Workbook()
    tables = {
        "parameters": [["problem", "blocking"], ["car_distance_cost", 1]],
        "links": [["from", "to", "distance"], [1, 2, 5]],
        "shipments": [[None, 1, 2], [1, 0, 2], [2, 1, 0]],
    }
    for name, cells in tables.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(tmp_path / "net.xlsx")
    instance = railga.read(tmp_path / "net.xlsx")
    assert rows(instance) == [("1", "1", "2", 2), ("2", "2", "1", 1)]
    frame = pd.DataFrame([[0, 2], [1, 0]], pd.Index([1, 2], name="origin"), [1, 2])
    assert (
        blocking.Instance(links=instance.links, shipments=frame, parameters=instance.parameters) == instance
    )


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (",A,B,Total\nA,,1,1\n", "row 1: 'Total' is a destination of the matrix, but not an id in yards"),
        (",A,B\nA,,1\nSum,,1\n", "row 3: 'Sum' is an origin of the matrix, but not an id in yards"),
        (",A,B\nA,,1\nA,,1\n", "row 3: 'A' is an origin of the matrix twice"),
        (",A,B\nA,,-1\n", "row 2, column 'B': '-1' is less than 0"),
        (",A,B\nA,,1,2\n", "row 2: '2' is in a column without a header"),
        ("yard,X,Y\nA,1,1\n", "the column 'origin' is missing"),
    ],
)
def test_a_matrix_with_a_flaw_is_refused(tmp_path, text, fault):
    with pytest.raises(railga.InputError, match=fault):
        read(tmp_path, text)


@pytest.mark.parametrize("problem", NETWORKS)
def test_a_link_listed_both_ways_is_one(problem):
    instance = example(problem)
    back = [type(k)(**vars(k) | {"origin": k.destination, "destination": k.origin}) for k in instance.links]
    tables = instance.tables() | {"links": [*instance.links, *back]}
    assert type(instance)(**tables, parameters=instance.parameters) == instance


def test_two_directions_that_differ_are_both_shown_and_their_notes_both_kept(tmp_path):
    with pytest.raises(railga.InputError) as caught:
        read(tmp_path, links=LINKS + "B,A,12")
    here, there = "'B' to 'A' (distance 12)", "'A' to 'B' (distance 10)"
    assert f"row 4, column 'from': the link {here} is already in row 2, as {there}" in str(caught.value)
    with pytest.warns(railga.InputWarning, match="no effect: 'line' in links$"):
        instance = read(tmp_path, links="from,to,distance,line,geometry\nA,C,1,up,x\nC,A,1.0,down,y")
    assert instance.links[0].extra == (("line", "up / down"), ("geometry", "x"))


def test_what_goes_nowhere_is_left_out_with_one_warning(tmp_path):
    with pytest.warns(railga.InputWarning) as caught:
        instance = read(tmp_path, "origin,destination,cars\nB,B,2\nA,C,1\nC,C,0.5", LINKS + "A,A,0")
    (warning,) = caught
    assert "1 row of links (the first is row 4, at 'A'); 2 rows of shipments with 2.5 cars" in str(
        warning.message
    )
    assert (rows(instance), len(instance.links)) == ([("2", "A", "C", 1)], 2)

"""Totals, hidden rows and cells that swallow rows are read as they stand, but never in silence."""

import openpyxl
import pytest
import xlwt

import railga
from railga.railway.totals import confirmed, is_label
from tests.tables.books import cells, rewrite, save_book

pytestmark = pytest.mark.filterwarnings("ignore:.*have no effect", "error:.*(total|hidden|spans)")
FLOWS = "origin,destination,cars\nA,B,10\nA,C,20\nB,C,30\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "parameters.csv").write_text("name,value\nproblem,blocking\ncar_distance_cost,1\n")
    (tmp_path / "links.csv").write_text("from,to,distance\nA,B,10\nB,C,20\n")
    return tmp_path


def hide_third_row(path, text=FLOWS):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(save_book(path, {"flows": text}))
        book.active.row_dimensions[3].hidden = True
    elif path.suffix == ".xls":
        sheet = (book := xlwt.Workbook()).add_sheet("flows")
        for number, row in enumerate(cells(text)):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
        sheet.row(2).hidden = True
    else:
        start = '<table:table-row><table:table-cell office:value-type="string"><text:p>A</text:p></table:table-cell>'
        start += '<table:table-cell office:value-type="string"><text:p>C'
        rewrite(
            save_book(path, {"flows": text}), start, start.replace("row>", 'row table:visibility="filter">')
        )
        return
    book.save(path)


@pytest.mark.parametrize("ending", [".xlsx", ".xls", ".ods"])
def test_hidden_rows(folder, ending):
    hide_third_row(folder / f"shipments{ending}")
    with pytest.warns(railga.InputWarning, match=r"sheet flows: what is hidden was read too \(row 3\)"):
        assert len(railga.read(folder).shipments) == 3


@pytest.mark.parametrize(
    ("rows", "count"),
    [('A,B,",1\nB,A,ore,2\nC,A,",3\n', 2), ('A,B,",1\nC,A,",3\n', 1), ('A,B,"coal,\nwashed",1\n', 0)],
)
def test_ditto_marks(folder, rows, count):
    (folder / "shipments.csv").write_text(f"origin,destination,goods,cars\n{rows}")
    if count:
        with pytest.warns(
            railga.InputWarning, match=f"row 2: a cell .* spans what look like {count} more rows"
        ):
            railga.read(folder)
    else:
        assert len(railga.read(folder).shipments) == 1


def test_totals_among_shipments_and_yards(folder):
    (folder / "shipments.csv").write_text(
        "origin,destination,goods,cars\nA,B,coal,10\nA,B,ore,5\nA,B,Total,15\n"
    )
    (folder / "yards.csv").write_text("id\nA\nB\nC\nTOTAL\n")
    with pytest.warns(railga.InputWarning) as said:
        railga.read(folder)
    text = "\n".join(str(warning.message) for warning in said)
    assert "shipments.csv, row 4: what looks like a total" in text and "yards.csv, row 5: what looks" in text


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        ("A B - 1|A B - 2|A B Total 3|A C - 4|A C Total 4", [2, 4]),
        ("A B - 1|A C - 2|A_Total _ - 3|B C - 4|Total_B _ - 4|Grand_total _ - 7", [2, 4, 5]),
        ("Summe _ - 3|A B - 1|B C - 2", [0]),
        ("A B - 1|B C - 2|_ _ Subtotal 3|A C - 5|_ _ Subtotal 5|_ _ Total 8", [2, 4, 5]),
        # A customer of that name.
        ("A B - 4|A C Total 4|A B Total 7", []),
    ],
)
def test_a_total_is_known_by_its_sum(rows, totals):
    table = [[cell.replace("_", " ").strip() for cell in row.split()] for row in rows.split("|")]
    origins, destinations, _, cars = zip(*table, strict=True)
    labelled = [number for number, row in enumerate(table) if any(map(is_label, row))]
    assert confirmed(labelled, [origins, destinations], list(map(float, cars))) == totals


@pytest.mark.parametrize("name", ["Summit", "Somerset", "Totana", "TotalEnergies", "Consum"])
def test_a_name_is_no_label(name):
    assert not is_label(name)

"""Times mean what their cells show, and faults in a list of trains quote what was typed."""

import pytest
import xlsxwriter
import xlwt

import railga
from tests.importing.files import LINKS, ROW, put
from tests.tables.books import rewrite, save_book


@pytest.fixture(params=["read", "import"])
def trains(request, tmp_path):
    """Those of the file with that ending, read as a table or through a recipe."""

    def load(ending, keys=""):
        (tmp_path / "links.csv").write_text(ROW)
        if request.param == "read" and not keys:
            (tmp_path / "parameters.csv").write_text("name,value\nproblem,timetable\nspeed,60\n")
            return railga.read(tmp_path).trains
        recipe = f'[parameters]\nspeed = 60\n{LINKS}[trains]\nfile = "trains{ending}"\n{keys}'
        return railga.import_recipe(put(tmp_path, recipe, 'problem = "timetable"\n')).instance.trains

    return load


def formatted(path, header, code, value):
    rows = [["id", "path", header], ["T", "A > B", value]]
    cells = [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row)]
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path) as book:
            sheet, style = book.add_worksheet("trains"), book.add_format({"num_format": code})
            for cell in cells:
                sheet.write(*cell, style)
    else:
        sheet = (book := xlwt.Workbook()).add_sheet("trains")
        for cell in cells:
            sheet.write(*cell, xlwt.easyxf(num_format_str=code))
        book.save(path)


@pytest.mark.parametrize(
    ("ending", "code", "value", "minutes"),
    [
        (".xlsx", '0":00"', 14, 840),
        (".xls", r"00\:\3\0", 6, 390),
        (".xlsx", '00":"00":00"', 630, 390),
        (".xlsx", '0" min"', 45, 45),
        (".xlsx", "#,##0.00", 45, 45),
    ],
)
def test_a_format_with_text_is_read_as_shown(trains, tmp_path, ending, code, value, minutes):
    formatted(tmp_path / f"trains{ending}", "earliest", code, value)
    assert trains(ending)[0].earliest == minutes


@pytest.mark.parametrize(
    ("ending", "header", "code", "shows"),
    [
        (".xlsx", "link_minutes", '0" h"', "2 h"),
        (".xlsx", "earliest", '0"h"00', "0h02"),
        (".xlsx", "link_minutes", 'General" days"', "2 days"),
        (".xls", "link_minutes", '0.0" ч"', "2 ч"),
    ],
)
def test_a_format_that_shows_another_unit_is_refused(trains, tmp_path, ending, header, code, shows):
    formatted(tmp_path / f"trains{ending}", header, code, 2)
    with pytest.raises(railga.InputError, match=f"row 2, column '{header}'.*as '{shows}'.*such as 2:00"):
        trains(ending)


def test_a_unit_shown_in_ods(trains, tmp_path):
    path = save_book(tmp_path / "trains.ods", {"trains": "id,path,link_minutes\nT,A > B,2"})
    rewrite(path, '"2.0">', '"2.0"><text:p>2 h</text:p>')
    with pytest.raises(railga.InputError, match="formatted as '2 h'"):
        trains(".ods")


@pytest.mark.parametrize("code", ['0" h"', '0":00"'])
def test_hours_that_a_recipe_scales(trains, tmp_path, code):
    formatted(tmp_path / "trains.xlsx", "link_minutes", code, 2)
    assert trains(".xlsx", "scale = { link_minutes = 60 }")[0].link_minutes == (120,)


@pytest.mark.parametrize("cell", ["Tu 06:30", "day 2 06:30", "78:30", "1830"])
@pytest.mark.filterwarnings("ignore:.*look like clock times")
def test_a_time_beyond_the_period_is_quoted_as_typed(trains, tmp_path, cell):
    (tmp_path / "trains.csv").write_text(f"id,from,to,departure\nT,A,B,{cell}\n")
    with pytest.raises(railga.InputError, match=f"'departure': '{cell}' .*06:30 for that.*10080") as caught:
        trains(".csv")
    assert ("bare number" in str(caught.value)) == cell.isdecimal()


@pytest.mark.parametrize(("ends", "columns"), [(",B", ["From"]), ("A,", ["To"]), (",", ["From", "To"])])
def test_a_train_without_an_end(trains, tmp_path, ends, columns):
    (tmp_path / "trains.csv").write_text(f"id,From,To\nS,A,C\nT,{ends}\n")
    with pytest.raises(railga.InputError, match="a value is needed; enter the yard") as caught:
        trains(".csv")
    found = [(fault.source, fault.row, fault.column) for fault in caught.value.faults]
    assert found == [(str(tmp_path / "trains.csv"), 3, column) for column in columns]


@pytest.mark.parametrize("rows", ["A,B,100,120\nB,A,100,90\n", "B,A,100,90\nA,B,100,120\n"])
def test_a_link_that_is_listed_each_way_keeps_both_its_times(tmp_path, rows):
    (tmp_path / "links.csv").write_text(f"from,to,distance,minutes\n{rows}")
    (tmp_path / "trains.csv").write_text("id,path,days\nup,A > B,MWF\ndown,B > A,\n")
    recipe = put(tmp_path, f'{LINKS}[trains]\nfile = "trains.csv"\n', 'problem = "timetable"\n')
    instance = railga.import_recipe(recipe).instance
    assert [(k.origin, k.minutes, k.minutes_back) for k in instance.links] == [("A", 120, 90)]
    assert {train.id: train.days for train in instance.trains} == {"up": (1, 3, 5), "down": None}


def test_sidings_that_disagree_are_named(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,distance,minutes,sidings\nB,A,30,9,10\nA,B,30,9,10\n")
    (tmp_path / "trains.csv").write_text("id,path\nup,A > B\n")
    recipe = put(tmp_path, f'{LINKS}[trains]\nfile = "trains.csv"\n', 'problem = "timetable"\n')
    assert "rows for the same link disagree" in str(railga.import_recipe(recipe).account)

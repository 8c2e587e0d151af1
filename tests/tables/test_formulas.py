"""A formula gives its result. Without one it is refused, whatever its writer stored in the result's place."""

import zipfile

import openpyxl
import pytest

import railga
from tests.tables.books import ENDINGS, NETWORK, PARAMETERS, rewrite, save_book
from tests.tables.samples import faults_of

LIMIT = NETWORK | {"links": "from,to,distance,max_trains\nA,B,1,=2*4\nB,C,2,0"}
REFUSED = "refused"


@pytest.fixture(params=ENDINGS)
def path(request, tmp_path):
    return tmp_path / f"book{request.param}"


def limit(path):
    try:
        return railga.read(path).links[0].max_trains
    except railga.InputError as error:
        (fault,) = error.faults
        assert "row 2, column 'max_trains': '#NOT CALCULATED' in cell D2" in str(fault)
        return REFUSED


def test_every_column_that_is_read_refuses_it(path):
    sheets = NETWORK | {
        "parameters": PARAMETERS + "max_swaps_per_block,=1+1\n=1+1,3",
        "yards": "id,name,comment\nA,=1+1\nB,,=1+1\nC\nD\n=1+1",
        "links": "from,to,distance,max_trains,=1+1\nA,B,1,=2*4",
        "crew_segments": "id,from,to,path\n1,A,B,=1+1",
    }
    faults = faults_of(save_book(path, sheets))
    assert all("never calculated" in fault.message and "recalculate" in fault.remedy for fault in faults)
    named = [(fault.source.split()[-1], fault.message.split("in cell ")[1][:2]) for fault in faults]
    assert named == [
        ("crew_segments", "D2"),
        ("links", "E1"),
        ("links", "D2"),
        ("parameters", "B8"),
        ("parameters", "A9"),
        ("yards", "B2"),
        ("yards", "A6"),
    ]


def test_a_plan_refuses_it_only_where_it_is_read(path):
    sheets = {
        "summary": "name,value\nproblem,blocking\ntotal,=1+1",
        "shipment_trips": "shipment,via,cars\nS,A > B,=1+1",
    }
    assert railga.read_plan(save_book(path, sheets)).shipments[0].via == ("A", "B")
    for changed in ({"shipment_trips": "shipment,via\nS,=1+1"}, {"summary": "name,value\nproblem,=1+1"}):
        with pytest.raises(railga.InputError, match="in cell B2 is a formula that was never calculated"):
            railga.read_plan(save_book(path, sheets | changed))


def test_the_problem_is_no_exception(tmp_path):
    path = save_book(
        tmp_path / "b.xlsx", NETWORK | {"parameters": PARAMETERS.replace("train-design", "=1+1")}
    )
    assert "in cell B2 is a formula that was never calculated" in str(faults_of(path)[0])


def test_openpyxl_drops_the_results_of_a_file_that_it_edits(tmp_path):
    path = rewrite(save_book(tmp_path / "b.xlsx", LIMIT), "</f><v>0<", "</f><v>8<")
    assert limit(path) == 8
    openpyxl.load_workbook(path).save(path)
    assert limit(path) == REFUSED


@pytest.mark.parametrize(
    ("settings", "cell", "expected"),
    [
        ('fullCalcOnLoad="1"', 't="str"><f>2*4</f><v></v>', REFUSED),
        ('calcMode="manual" calcOnSave="0"', "><f>2*4</f><v>0</v>", REFUSED),
        ("", "><f>2*4</f>", REFUSED),
        ("", 't="str"><f>2*4</f>', REFUSED),
        ("", "><f>2-2</f><v>0</v>", 0),
        ("", 't="str"><f>""</f><v></v>', None),
    ],
)
def test_what_xlsx_stores(tmp_path, settings, cell, expected):
    path = rewrite(save_book(tmp_path / "b.xlsx", LIMIT), 'fullCalcOnLoad="1"', settings)
    assert limit(rewrite(path, "><f>2*4</f><v>0</v>", f" {cell}")) == expected


def test_a_zero_that_excel_calculated_stays_even_if_it_will_calculate_again(tmp_path):
    with zipfile.ZipFile(path := save_book(tmp_path / "b.xlsx", LIMIT), "a") as archive:
        archive.writestr("xl/calcChain.xml", '<calcChain><c r="D2" i="3"/></calcChain>')
    assert limit(path) == 0


def test_all_cells_of_an_array_formula_are_refused(tmp_path):
    path = rewrite(save_book(tmp_path / "b.xlsx", LIMIT), "<f>", '<f t="array" ref="D2:D3">')
    assert [(fault.row, fault.column) for fault in faults_of(path)] == [(2, "max_trains"), (3, "max_trains")]


@pytest.mark.parametrize(
    ("generator", "cell", "expected"),
    [
        ("", 'office:value-type="float" office:value="0">', REFUSED),
        ("", 'office:value-type="string">', REFUSED),
        ("", "><text:p>=2*4</text:p>", REFUSED),
        ("odfdo 3", 'office:value-type="float" office:value="0"><text:p>0</text:p>', REFUSED),
        ("ODFPY/1.4", 'office:value-type="float" office:value="8">', 8),
        ("LibreOffice", 'office:value-type="float" office:value="0"><text:p>0</text:p>', 0),
        ("LibreOffice", "><text:p/>", None),
        ("", 'office:value-type="string" office:string-value="">', None),
    ],
)
def test_what_ods_stores(tmp_path, generator, cell, expected):
    path = rewrite(save_book(tmp_path / "b.ods", LIMIT), "a test", generator)
    assert limit(rewrite(path, '2*4">', f'2*4" {cell}')) == expected


def test_a_failed_formula_is_no_id(tmp_path):
    path = save_book(tmp_path / "b.xlsx", NETWORK | {"yards": NETWORK["yards"] + "\n=NA()"})
    (fault,) = faults_of(rewrite(path, "><f>NA()</f><v>0</v>", ' t="e"><f>NA()</f><v>#N/A</v>'))
    assert "'#N/A' in cell A6 is a formula that failed" in str(fault)

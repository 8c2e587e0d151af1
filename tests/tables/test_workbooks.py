import csv
import datetime
import io
import json
import random
import zipfile

import jsonschema
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import railga
from railga import registry
from railga.system import limits
from railga.train_design import Block, Instance, Link, Yard
from tests.conftest import ROOT, examples, run
from tests.tables.books import ENDINGS
from tests.tables.samples import FILES, RAS, faults_of, save
from tests.tables.test_damage import CUTS

pytestmark = pytest.mark.filterwarnings("ignore:.*have no effect:railga.InputWarning")


@pytest.fixture
def clean(tmp_path):
    return railga.read(save(tmp_path / "clean"))


def typed(text):
    """A cell as a spreadsheet holds it once typed in."""
    try:
        return text if text.startswith("00") else float(text)
    except ValueError:
        return text


def sample_sheets():
    return {
        name[:-4]: [list(map(typed, row)) for row in csv.reader(io.StringIO(text))]
        for name, text in FILES.items()
    }


def book(path, sheets, at=(0, 0), finish=lambda sheets: None):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(at[0] + number, at[1], row)
        finish(workbook.sheetnames)
    return path


@pytest.mark.parametrize("ending", [*ENDINGS, ".json", ""])
def test_every_form_keeps_awkward_values(tmp_path, ending):
    ids = ["=1+1", "007", "<r>x</r>", "a  > b", "東京", "1e5", "_x0041_", "'@x", "TRUE", "1,250", "a&b"]
    instance = Instance(
        yards=[
            {"id": yard, "swap_cost": 0.1 + 0.2, "name": f"{yard}\nline", "Comment": yard} for yard in ids
        ],
        links=[Link(ids[0], yard, 1e-7, 123456789012345.6, None, 0) for yard in ids[1:]],
        crew_segments=[{"id": yard, "from": ids[0], "to": yard, "path": [ids[0], yard]} for yard in ids[1:]],
        blocks=[],
        parameters=railga.generate("train-design").parameters,
    )
    railga.write(instance, tmp_path / f"copy{ending}")
    copy = railga.read(tmp_path / f"copy{ending}")
    assert copy == instance
    assert [yard.extra for yard in copy.yards] == [yard.extra for yard in instance.yards]


@pytest.mark.parametrize("ending", ENDINGS)
def test_numbers_are_written_as_numbers_and_read_back_exactly(tmp_path, clean, ending):
    rng = random.Random(1)
    amounts = [0.1 + 0.2, 1e-7 / 3, 1e15, *(rng.random() * 10 ** rng.randint(-9, 14) for _ in range(200))]
    amounts += [round(rng.uniform(1, 1e4), 2) for _ in range(200)]
    blocks = [Block(f"B{n}", "Ås", "262", 1, amount, 1) for n, amount in enumerate(amounts)]
    instance = Instance(**clean.tables() | {"blocks": blocks}, parameters=clean.parameters)
    railga.write(instance, path := tmp_path / f"b{ending}")
    rows = CalamineWorkbook.from_path(str(path)).get_sheet_by_name("blocks").to_python()
    assert [row[rows[0].index("length")] for row in rows[1:]] == amounts
    assert railga.read(path) == instance


def test_a_long_number_that_is_stored_as_text_reads_exactly(tmp_path):
    path = book(
        tmp_path / "b.xlsx", sample_sheets(), finish=lambda s: s["links"].write(1, 2, repr(0.1 + 0.2))
    )
    assert railga.read(path).links[0].distance == 0.1 + 0.2


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_seed_too_long_for_a_number_keeps_its_digits(tmp_path, clean, ending):
    railga.write(railga.solve(clean, iterations=1, seed=2**62 + 1), path := tmp_path / f"p{ending}")
    assert ["seed", str(2**62 + 1)] in CalamineWorkbook.from_path(str(path)).get_sheet_by_name(
        "summary"
    ).to_python()


def test_text_is_never_a_formula(tmp_path, clean):
    railga.write(
        Instance(
            **clean.tables() | {"blocks": [Block("=SUM(1)", "Ås", "262", 1, 1, 1)]},
            parameters=clean.parameters,
        ),
        tmp_path / "b.xlsx",
    )
    with zipfile.ZipFile(tmp_path / "b.xlsx") as archive:
        assert b"=SUM(1)" in archive.read("xl/sharedStrings.xml")
        assert not any(b"<f>" in archive.read(part) for part in archive.namelist())


def test_an_untidy_workbook_reads_as_the_clean_folder(tmp_path, clean):
    sheets = {
        f" {name.replace('_', ' ').upper()}": [
            ["Winter plan"],
            [],
            [cell.title() for cell in rows[0]],
            [],
            *rows[1:],
        ]
        for name, rows in sample_sheets().items()
    }
    sheets[" LINKS"][-1][2] = "1 250,5"
    with pytest.warns(railga.InputWarning, match="sheet Notes"):
        assert railga.read(book(tmp_path / "b.xlsx", sheets | {"Notes": [["hello"]]}, at=(2, 3))) == clean


def test_faults_name_the_sheet_row_column_and_value(tmp_path):
    sheets = sample_sheets()
    sheets["links"][0][4] = "max_trians"
    sheets["links"][1][2] = "1,250"
    sheets["blocks"][1][3] = datetime.date(2024, 1, 2)
    sheets["crew segmnets"] = sheets.pop("crew_segments")
    text = "\n".join(map(str, faults_of(book(tmp_path / "b.xlsx", sheets, at=(1, 1)))))
    assert "sheet links, row 2, column 'max_trians': is not a known column; did you mean 'max_trains'" in text
    assert "sheet links, row 3, column 'distance': '1,250' could be" in text
    assert "sheet blocks, row 3, column 'cars'" in text
    assert "did you mean 'crew_segments'" in text


@pytest.mark.parametrize(("value", "shown"), [("#REF!", "#REF!"), ("", "#NOT CALCULATED")])
def test_a_failed_formula_does_not_lift_a_limit_in_xlsx(tmp_path, value, shown):
    path = book(
        tmp_path / "b.xlsx",
        sample_sheets(),
        finish=lambda s: s["links"].write_formula(2, 4, "=Z1", None, value),
    )
    (fault,) = faults_of(path)
    assert (fault.row, fault.column, fault.value) == (3, "max_trains", repr(shown))


def test_a_failed_formula_does_not_lift_a_limit_in_xls(tmp_path):
    workbook = xlwt.Workbook()
    for name, rows in sample_sheets().items():
        sheet = workbook.add_sheet(name, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    workbook.get_sheet("links").row(1).set_cell_error(4, "#DIV/0!")
    workbook.save(tmp_path / "b.xls")
    assert [fault.value for fault in faults_of(tmp_path / "b.xls")] == ["'#DIV/0!'"]


def test_a_failed_formula_does_not_lift_a_limit_in_ods(tmp_path, clean):
    railga.write(clean, tmp_path / "a.ods")
    good = b'<table:table-cell office:value-type="float" office:value="7000.0"/>'
    bad = (
        b'<table:table-cell xmlns:calcext="urn:x" table:formula="of:=1/0" office:value-type="string" '
        b'office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    with zipfile.ZipFile(tmp_path / "a.ods") as old, zipfile.ZipFile(tmp_path / "b.ods", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(good, bad))
    assert [(fault.column, fault.value) for fault in faults_of(tmp_path / "b.ods")] == [
        ("max_length", "'#DIV/0!'")
    ]


@pytest.mark.parametrize("corner", [(1_048_575, 16_383), (5, 2000)])
def test_a_stray_cell_in_a_far_corner_is_refused(tmp_path, corner):
    path = book(tmp_path / "b.xlsx", sample_sheets(), finish=lambda sheets: sheets["yards"].write(*corner, 1))
    assert "stray cell" in faults_of(path)[0].remedy


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "b.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("big", "w") as part,
    ):
        for _ in range(limits.MAX_UNPACKED_BYTES // 2**20 + 1):
            part.write(bytes(2**20))
    assert "unpacks to over 512 MiB" in faults_of(tmp_path / "b.xlsx")[0].message


@settings(max_examples=examples(25))
@given(st.sampled_from(ENDINGS), CUTS, st.integers(1, 9))
@pytest.mark.filterwarnings("ignore::railga.InputWarning")
def test_a_damaged_workbook_is_read_or_refused(tmp_path_factory, ending, cuts, stretch):
    def damaged(data):
        for at, length, scrap in cuts:
            at = 8 + at * stretch % len(data)
            data = data[:at] + scrap + data[at + length :]
        return data

    path = tmp_path_factory.mktemp("damage") / f"b{ending}"
    railga.write(railga.read(save(path.parent / "sound")), path)
    if ending == ".xls" or stretch == 1:
        path.write_bytes(damaged(path.read_bytes()))
    else:
        with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
            for part in old.namelist():
                new.writestr(
                    part,
                    damaged(old.read(part))
                    if part.endswith(("content.xml", "sheet3.xml"))
                    else old.read(part),
                )
    try:
        assert railga.read(path).problem == "train-design"
    except railga.InputError as error:
        assert path.name in str(error)


def test_a_ras_workbook_must_agree_with_itself(tmp_path):
    (tmp_path / "ras.csv").write_text(RAS)
    stacked = [list(map(typed, row)) for row in csv.reader(io.StringIO(RAS), delimiter=";")]
    sheets = {"Input-CSV": stacked, "Input-Network Nodes": [list(row) for row in stacked[1:5]]}
    assert railga.read(book(tmp_path / "b.xlsx", sheets)) == railga.read(tmp_path / "ras.csv")
    sheets["Input-Network Nodes"][1][1] = 99
    assert (
        "differs from the sheet Input-Network Nodes"
        in faults_of(book(tmp_path / "b.xlsx", sheets))[0].message
    )


@pytest.mark.parametrize("name", ["example", "1", "2"])
def test_the_ras_workbooks_read_as_their_csv_files(shared_data, name):
    path = shared_data / "train-design" / f"ras2011-{name}.xls"
    assert railga.read(path) == railga.read(path.with_suffix(".csv"))


@pytest.mark.parametrize("read_csv", [pd.read_csv, pl.read_csv, pl.scan_csv])
def test_data_frames_give_the_same_instance(example_folder, read_csv):
    frames = {path.stem: read_csv(path) for path in example_folder.iterdir()}
    assert Instance(**frames) == railga.read(example_folder)


def test_frames_may_have_an_index_gaps_and_numbers_for_ids(clean):
    yards = pd.DataFrame({"id": [1.0, 2.0], "swap_cost": [float("nan"), 5]}).set_index("id")
    links = pl.DataFrame({"from": [1], "to": [2], "distance": [3.5], "max_trains": [float("nan")]})
    instance = Instance(yards=yards, links=links, blocks=[], parameters=clean.parameters)
    assert (instance.yards, instance.links) == ((Yard("1"), Yard("2", 5)), (Link("1", "2", 3.5),))
    with pytest.raises(railga.InputError, match="max_trians"):
        Instance(
            yards=yards,
            links=links.rename({"max_trains": "max_trians"}),
            blocks=[],
            parameters=clean.parameters,
        )


def test_convert_goes_round_the_forms(example_folder, tmp_path):
    path = example_folder
    for name in ("a.xlsx", "b.json", "c"):
        assert run("convert", path, "-o", path := tmp_path / name).returncode == 0
    assert railga.read(path) == railga.read(example_folder)


@pytest.mark.parametrize("problem", registry.names())
def test_the_published_schemas_are_current_and_describe_our_files(tmp_path, problem):
    instance = railga.generate(problem)
    result = railga.solve(instance, iterations=10)
    for kind, item, flags in (("instance", instance, []), ("plan", result, ["--plan"])):
        schema = json.loads((ROOT / "docs" / "schemas" / f"{problem}.{kind}.json").read_text())
        assert schema == json.loads(run("schema", problem, *flags).stdout)
        railga.write(item, tmp_path / "file.json")
        document = json.loads((tmp_path / "file.json").read_text())
        jsonschema.validate(document, schema)
        table = next(name for name, rows in document.items() if isinstance(rows, list))
        del document[table][0]["id"]
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(document, schema)

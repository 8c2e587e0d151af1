"""CSV as people and spreadsheets save it reads like clean CSV, or is refused with the place and cause."""

import re
from pathlib import Path

import pytest

from railga.errors import InputError, InputWarning
from railga.files.reading import read
from tests.tables.samples import FILES, faults_of, save

pytestmark = pytest.mark.filterwarnings("error")


def reheaded(text, change):
    header, body = text.split("\n", 1)
    return f"{change(header)}\n{body}"


SAME = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "excel hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: f"Spring plan; draft, second\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "empty columns": lambda text: "".join(f",{line.replace(',', ',,')},,\n" for line in text.splitlines()),
    "padding": lambda text: text.replace(",", " ,\xa0"),
    "padded quotes": lambda text: re.sub(r"[^,\n]+", r' "\g<0>" ', text),
    "loud headers": lambda text: reheaded(text, lambda header: header.upper().replace("_", " ")),
    "units": lambda text: reheaded(text, lambda header: header.replace("distance", "Distance (km)")),
    "loud parameters": lambda text: text.replace("max_swaps_per_block", "Max Swaps-per Block"),
    "float ids": lambda text: text.replace(",262,", ",262.0,"),
    "thousands": lambda text: text.replace("1250.5", '"1,250.5"').replace("7000", '"7,000"'),
    "continental thousands": lambda text: SAME["semicolons and decimal commas"](text).replace(
        "7000", "7.000"
    ),
    "spaced thousands": lambda text: text.replace("7000", "7\u202f000").replace("4000", "$4'000"),
    "full-width digits": lambda text: text.replace("7000", "\uff17\uff10\uff10\uff10"),
    "decomposed accents": lambda text: text.replace("Å", "A\u030a", 1),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "row index": lambda text: "".join(f"{n or ''},{line}\n" for n, line in enumerate(text.splitlines())),
}


@pytest.fixture
def clean(tmp_path):
    return read(save(tmp_path / "clean"))


def test_clean_values(clean):
    assert [yard.id for yard in clean.yards] == ["Ås", "007", "262"]
    assert [(link.distance, link.max_trains) for link in clean.links] == [(12.5, 4), (1250.5, None)]
    assert [segment.path for segment in clean.segments] == [("Ås", "007", "262"), None]


@pytest.mark.parametrize("name", SAME)
def test_variant_reads_the_same(name, clean, tmp_path):
    assert read(save(tmp_path, **{file[:-4]: SAME[name](text) for file, text in FILES.items()})) == clean


def test_a_note_column_changes_nothing(clean, tmp_path):
    noted = {file[:-4]: reheaded(text, lambda header: f"{header},Comment") for file, text in FILES.items()}
    with pytest.warns(InputWarning, match="'Comment' in yards"):
        assert read(save(tmp_path, **noted)) == clean


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_forms(encoding, clean, tmp_path):
    assert read(save(tmp_path, encoding)) == clean


def test_code_page_is_guessed_aloud_or_named(clean, tmp_path):
    with pytest.warns(InputWarning, match="cp1252.*--encoding"):
        assert read(save(tmp_path, "cp1252")) == clean
    assert read(save(tmp_path, "cp850"), encoding="cp850") == clean


def test_stray_byte_in_utf8_is_located(tmp_path):
    (save(tmp_path) / "yards.csv").write_bytes(FILES["yards.csv"].encode().replace(b"Quay", b"Qu\xe9y"))
    (fault,) = faults_of(tmp_path)
    assert (fault.row, "not UTF-8" in fault.message) == (4, True)


@pytest.mark.parametrize("options", [{"encoding": "klingon"}, {"encoding": "base64"}, {"decimal": ";"}])
def test_bad_options(options, tmp_path):
    with pytest.raises(InputError, match=next(iter(options))):
        read(save(tmp_path), **options)


def test_file_names_in_any_case_beside_other_files(clean, tmp_path):
    folder = save(tmp_path / "other")
    (folder / "crew_segments.csv").rename(folder / "Crew Segments.CSV")
    (folder / "._yards.csv").write_bytes(b"\0\5")
    (folder / "readme.txt").write_text("hello")
    (folder / "budget.csv").write_text("a,b")
    with pytest.warns(InputWarning, match="budget.csv"):
        assert read(folder) == clean


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_ambiguous_number_asks_for_the_option(cell, point, comma, tmp_path):
    whole = {name[:-4]: text.replace(".5", "") for name, text in FILES.items()}
    save(tmp_path, **whole | {"links": f"from;to;distance\nÅs;007;{cell}\n007;262;3\n"})
    (fault,) = faults_of(tmp_path)
    assert (fault.row, fault.column, "--decimal" in fault.remedy) == (2, "distance", True)
    assert read(tmp_path, decimal=".").links[0].distance == point
    assert read(tmp_path, decimal=",").links[0].distance == comma


def test_number_that_contradicts_the_option_is_refused(tmp_path):
    assert all("decimal comma" in fault.message for fault in faults_of(save(tmp_path), decimal=","))


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"links": FILES["links.csv"].replace("max_trains", "max_trians")}, "did you mean 'max_trains'"),
        ({"links": FILES["links.csv"].replace("distance", "distanse")}, "did you mean 'distance'"),
        ({"links": FILES["links.csv"].replace("max_length", "Max Trains")}, "second time"),
        ({"links": FILES["links.csv"].replace("max_length", "max_trains")}, "header twice"),
        ({"links": FILES["links.csv"].replace(",max_trains", "")}, "without a header"),
        ({"links": "Ås,007,1\nfrom,to,distance\nÅs,007,1\n007,262,1\n"}, "above the header"),
        ({"crew_segments": None, "crew_segmnts": FILES["crew_segments.csv"]}, "did you mean 'crew_segments'"),
        ({"parameters": FILES["parameters.csv"] + "max_block_per_train,3\n"}, "mean 'max_blocks_per_train'"),
        ({"parameters": FILES["parameters.csv"] + "Max swaps per block,3\n"}, "second time"),
        ({"parameters": FILES["parameters.csv"].replace("0.5", "0,5")}, "without a header"),
        ({"parameters": FILES["parameters.csv"].replace("train-design", "trane")}, "train-design"),
        ({"parameters": "name,value\n"}, "must name one problem"),
        ({"parameters": None}, "has no parameters.csv"),
        ({"blocks": None}, "'blocks' is missing"),
        ({"blocks": ""}, "is empty"),
        ({"yards": FILES["yards.csv"].replace("Ås über", '"Ås über')}, "never closed"),
    ],
)
def test_nothing_vanishes_in_silence(changed, words, tmp_path):
    (fault,) = faults_of(save(tmp_path, **changed))
    assert words in str(fault)


def test_table_in_another_format_is_not_skipped(tmp_path):
    (save(tmp_path, crew_segments=None) / "crew_segments.json").touch()
    assert "save it as CSV" in str(faults_of(tmp_path)[0])


def test_all_faults_at_once_on_their_real_lines(tmp_path):
    save(
        tmp_path,
        links="Track\n\nfrom,to,Distance\nÅs,007,-1\n\n007,262,far\n007,262,1\n",
        blocks=FILES["blocks.csv"] + "B1,Ås,7,1,1,\n",
        parameters=FILES["parameters.csv"].replace("block,2", "block,2.5"),
    )
    assert {(Path(f.source).name, f.row, f.column) for f in faults_of(tmp_path)} == {
        ("links.csv", 4, "Distance"),
        ("links.csv", 6, "Distance"),
        ("links.csv", 7, "from"),
        ("blocks.csv", 3, "id"),
        ("blocks.csv", 3, "destination"),
        ("blocks.csv", 3, "weight"),
        ("parameters.csv", 8, None),
    }


def test_overrides_replace_supply_and_lift(tmp_path):
    save(tmp_path, parameters=FILES["parameters.csv"].replace("work_event_cost,200\n", ""))
    changes = {"Work Event Cost": "12.5", "max_swaps_per_block": "", "block_limit_scope": "Train"}
    found = read(tmp_path, parameters=changes).parameters
    assert (found.work_event_cost, found.max_swaps_per_block, found.block_limit_scope) == (
        12.5,
        None,
        "train",
    )
    assert len(faults_of(tmp_path, parameters={"work_event_cost": "x", "speed": 1})) == 2


@pytest.mark.parametrize(
    ("limit", "words"),
    [("text.MAX_FILE_BYTES", "MiB"), ("delimited.MAX_ROWS", "rows"), ("delimited.MAX_COLUMNS", "columns")],
)
def test_size_limits(limit, words, tmp_path, monkeypatch):
    monkeypatch.setattr(f"railga.tables.forms.{limit}", 3)
    assert words in faults_of(save(tmp_path))[0].message


def test_paths_that_hold_no_instance(tmp_path):
    assert "no such file" in faults_of(tmp_path / "absent.json")[0].message
    assert "folder" in faults_of(save(tmp_path) / "yards.csv")[0].remedy
    (tmp_path / "book.xlsx").write_bytes(b"PK\3\4")
    assert "workbook" in faults_of(tmp_path / "book.xlsx")[0].message

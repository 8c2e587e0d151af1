"""Workbooks are opened and saved again by LibreOffice, and what it saved is read back."""

import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import railga
from railga import registry
from railga.train_design import Instance, Link
from tests.conftest import example
from tests.tables.books import ENDINGS, NETWORK, save_book

SOFFICE = shutil.which("soffice") or shutil.which("libreoffice")
pytestmark = [
    pytest.mark.skipif(
        SOFFICE is None, reason="LibreOffice is absent: install Calc, with soffice on the PATH"
    ),
    pytest.mark.filterwarnings("ignore:.*have no effect:railga.InputWarning"),
]


@pytest.fixture(scope="module")
def resave(tmp_path_factory):
    """Saves many files in one launch, under their own stems, and gives their folder."""
    profile = tmp_path_factory.mktemp("profile")

    def convert(paths, ending) -> Path:
        saved = tmp_path_factory.mktemp("saved")
        options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", ending[1:]]
        subprocess.run(
            [SOFFICE, *options, "--outdir", saved, *paths], check=True, capture_output=True, timeout=600
        )
        return saved

    return convert


def awkward():
    ids = [
        "=1+1",
        "007",
        "<r>x</r>",
        "a   > b",
        "東京",
        "1e5",
        "'@x",
        "TRUE",
        "1,250",
        "a&b",
        "22:30",
        "a\tb",
    ]
    return Instance(
        yards=[{"id": yard, "swap_cost": 0.1 + 0.2, "name": f"{yard} \n  line"} for yard in ids],
        links=[Link(ids[0], yard, 1e-7, 123456789012345.6, None, 0) for yard in ids[1:]],
        blocks=[],
        parameters=example("train-design").parameters,
    )


def typed_cells(path):
    book = CalamineWorkbook.from_path(str(path))
    return {
        name: [
            [cell.strip() if isinstance(cell, str) else cell for cell in row]
            for row in book.get_sheet_by_name(name).to_python()
        ]
        for name in book.sheet_names
    }


def nearly(cell):
    """LibreOffice may change a number's last bit as it saves."""
    return cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-15, abs=0)


@pytest.mark.slow
def test_every_written_workbook_opens_with_the_same_cells(tmp_path, resave):
    instances = {problem: example(problem) for problem in registry.names()} | {"awkward": awkward()}
    results = {name: railga.solve(instance, iterations=10) for name, instance in instances.items()}
    for name, result in results.items():
        for ending in ENDINGS:
            railga.write(instances[name], tmp_path / f"{name}-instance-{ending[1:]}{ending}")
            railga.write(result, tmp_path / f"{name}-plan-{ending[1:]}{ending}")
    written = sorted(tmp_path.iterdir())
    saved = resave(written, ".xls")
    assert len(written) == 6 * len(instances)
    for path in written:
        theirs, ours = typed_cells(saved / f"{path.stem}.xls"), typed_cells(path)
        assert list(theirs) == list(ours), path.name
        for name, rows in ours.items():
            assert theirs[name] == [list(map(nearly, row)) for row in rows], (path.name, name)
    for name, result in results.items():
        for ending in ENDINGS:
            assert railga.read(saved / f"{name}-instance-{ending[1:]}.xls") == instances[name]
            plan = railga.read_plan(saved / f"{name}-plan-{ending[1:]}.xls", instance=instances[name])
            verdict = railga.check(instances[name], plan)
            assert (verdict.feasible, verdict.objective.total) == (
                True,
                pytest.approx(result.objective.total),
            )


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.slow
def test_what_libreoffice_calculated_and_merged_is_read(tmp_path, resave, ending):
    links = (
        'Track\nfrom,to,distance,max_length,max_trains\nA,B,=2*4,=2-2,3\nB,C,1,"=IF(1>2,1,"""")"\n="C"&"",D,1'
    )
    for name, text in (("sound", links), ("failed", links.replace("2-2", "1/0"))):
        path = save_book(tmp_path / f"{name}.xlsx", NETWORK | {"links": text}, links="A1:E1 E3:E5")
        # This drops the zeros that stand for results, which LibreOffice would keep.
        openpyxl.load_workbook(path).save(path)
    saved = resave(tmp_path.iterdir(), ending)
    expected = (
        Link("A", "B", 8, 0, None, 3),
        Link("B", "C", 1, None, None, 3),
        Link("C", "D", 1, None, None, 3),
    )
    assert railga.read(saved / f"sound{ending}").links == expected
    with pytest.raises(railga.InputError, match="'#DIV/0!' in cell D3 is a formula that failed"):
        railga.read(saved / f"failed{ending}")

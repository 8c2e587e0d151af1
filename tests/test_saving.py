"""Finished work is kept when its file cannot be replaced, as on Windows while Excel has it open."""

import tempfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

import railga
from railga.cli import app
from railga.tables.forms.workbook import writing


@pytest.fixture
def in_use(monkeypatch):
    """Files whose paths pass this list's tests can be neither replaced nor moved."""
    tests, real = [], Path.replace

    def replace(path, target):
        if any(test(Path(its)) for test in tests for its in (path, target)):
            raise PermissionError(13, "Access is denied")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    return tests


def invoke(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--iterations", "0", "--quiet"])


@pytest.mark.parametrize(("name", "held"), [("plan.xlsx", "plan.xlsx"), ("plan", "plan/summary.csv")])
def test_the_plan_goes_beside_a_file_that_is_in_use(example_folder, tmp_path, in_use, name, held):
    plan, taken = tmp_path / name, tmp_path / name.replace("plan", "plan-2")
    assert invoke("solve", example_folder, "-o", plan).exit_code == 0
    before = (tmp_path / held).read_bytes()
    taken.write_text("another file")
    in_use.append((tmp_path / held).__eq__)
    solved = invoke("solve", example_folder, "-o", plan, "--report", tmp_path / "page.html", "--seed", 5)
    beside = tmp_path / name.replace("plan", "plan-3")
    assert solved.exit_code == 2
    assert "access is denied" in solved.stderr and f"written to {beside} instead" in solved.stderr
    assert "Method auto, seed 5" in solved.stdout and (tmp_path / "page.html").exists()
    assert railga.read_plan(beside).trains
    assert ((tmp_path / held).read_bytes(), taken.read_text()) == (before, "another file")


def test_where_the_whole_folder_fails_it_goes_among_the_temporary_files(
    example_folder, tmp_path, in_use, monkeypatch
):
    (spare := tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spare))
    in_use.append(lambda path: path.parent == tmp_path)
    invoke("solve", example_folder, "-o", tmp_path / "plan.json", "--report", tmp_path / "page.html")
    assert sorted(path.name for path in spare.iterdir()) == ["page-2.html", "plan-2.json"]


def test_where_nothing_can_be_written_the_summary_is_still_printed(example_folder, tmp_path, in_use):
    in_use.append(lambda path: True)
    solved = invoke("solve", example_folder, "-o", tmp_path / "plan.json")
    assert solved.exit_code == 2
    assert "could not be written anywhere" in solved.stderr and "total" in solved.stdout


def test_a_plan_too_large_for_its_workbook_is_kept_as_json(example_folder, tmp_path, monkeypatch):
    monkeypatch.setitem(writing._SIZES, ".xls", (5, 256))
    assert "too many rows" in invoke("solve", example_folder, "-o", tmp_path / "plan.xls").stderr
    assert railga.read_plan(tmp_path / "plan-2.json").trains


def test_a_sweep_s_table_goes_beside_too(example_folder, tmp_path, in_use):
    in_use.append((tmp_path / "table.xlsx").__eq__)
    swept = invoke("sweep", example_folder, "-o", tmp_path / "table.xlsx")
    assert swept.exit_code == 2
    assert f"Wrote {tmp_path / 'table-2.xlsx'} and {tmp_path / 'table.svg'}" in swept.stdout

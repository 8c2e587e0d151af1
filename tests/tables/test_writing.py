"""What is written reads back unchanged, arrives whole, and spares the user's other files."""

import csv
import os
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from railga.errors import InputError
from railga.files.reading import read
from railga.files.writing import write
from railga.system.files import ensure_writable, write_whole
from railga.train_design.instance import CrewSegment, Instance, Link, Parameters, Yard
from tests.tables.samples import save

pytestmark = pytest.mark.filterwarnings("ignore:.*have no effect:railga.InputWarning")
AWKWARD = st.text("aé7.0,;\t>\\'\"=+-@ ", min_size=1, max_size=6).filter(str.strip)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def two_yards(a, b, note="", distance=1.0):
    return Instance(
        yards=[{"id": a, "name": note, "Comment": note}, Yard(b, lon=-1.125)],
        links=[Link(a, b, distance)],
        crew_segments=[CrewSegment(a, a, b, (a, b))],
        blocks=[],
        parameters=Parameters(distance, 1, 1, 1, 1),
    )


@pytest.mark.parametrize("name", ["copy", "copy.json"])
def test_round_trip_keeps_own_columns(name, tmp_path):
    blocks = "id,origin,destination,cars,length,weight,traffic\nB1,Ås,262,1,1,1,coal\nB2,007,262,1,1,1,\n"
    instance = read(save(tmp_path / "tables", blocks=blocks))
    write(instance, tmp_path / name)
    copy = read(tmp_path / name)
    assert copy == instance
    assert copy.blocks[0].extra == (("traffic", "coal"),)
    assert [block.extra for block in copy.blocks] == [block.extra for block in instance.blocks]


@given(AWKWARD, AWKWARD, st.text("a=,'\"\r\n ", max_size=6), st.floats(0, 1e15))
def test_awkward_values_round_trip(tmp_path_factory, a, b, note, distance):
    assume(a.strip()[0] != b.strip()[0])
    instance = two_yards(a, b, note, distance)
    folder = tmp_path_factory.mktemp("trip")
    for path in (folder / "tables", folder / "instance.json"):
        write(instance, path)
        copy = read(path)
        assert (copy, copy.yards[0].extra) == (instance, instance.yards[0].extra)


def test_formulas_are_defused(tmp_path):
    write(two_yards("=1+1", "@b", "-x"), tmp_path)
    rows = list(csv.reader((tmp_path / "yards.csv").read_text().splitlines()))
    assert rows[1:] == [["'=1+1", "0", "'-x", *[""] * 5, "'-x"], ["'@b", "0", "", "-1.125", *[""] * 5]]


@pytest.mark.parametrize("segments", [None, ()])
def test_rewriting_drops_stale_tables_only(segments, tmp_path):
    instance = replace(read(save(tmp_path)), crew_segments=segments)
    (tmp_path / "crew_segments.csv").rename(tmp_path / "Crew Segments.csv")
    (tmp_path / "notes.txt").write_text("mine")
    write(instance, tmp_path)
    assert read(tmp_path) == instance
    assert contents(tmp_path)["notes.txt"] == b"mine"
    assert not any(name.startswith(".") for name in contents(tmp_path))


def test_users_like_named_file_is_not_overwritten(tmp_path):
    (tmp_path / "blocks.csv").write_text("mine")
    with pytest.raises(InputError, match="will not be overwritten"):
        write(two_yards("A", "B"), tmp_path)
    assert contents(tmp_path) == {"blocks.csv": b"mine"}


@pytest.mark.parametrize(("name", "failing"), [("", 2), ("", 7), ("old.json", 0)])
def test_failed_write_changes_nothing(name, failing, tmp_path, monkeypatch):
    (save(tmp_path) / "old.json").write_text("old")
    before, calls, move = contents(tmp_path), iter(range(100)), Path.replace

    def flaky(origin, destination):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return move(origin, destination)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(InputError, match="no space left"):
        write(two_yards("A", "B"), tmp_path / name)
    assert contents(tmp_path) == before


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and links")
def test_permissions_and_links_are_respected(tmp_path):
    plain, ours, link = tmp_path / "plain", tmp_path / "ours", tmp_path / "link"
    plain.touch()
    write_whole(ours, "one")
    assert ours.stat().st_mode == plain.stat().st_mode
    ours.chmod(0o640)
    link.symlink_to(ours)
    write_whole(link, b"two")
    assert (link.is_symlink(), ours.read_text(), ours.stat().st_mode & 0o777) == (True, "two", 0o640)


def test_bad_targets_are_refused_beforehand(tmp_path):
    ensure_writable(tmp_path / "plan.json")
    ensure_writable(tmp_path, folder=True)
    for path, words in ((tmp_path, "is a folder"), (tmp_path / "no" / "plan.json", "does not exist")):
        with pytest.raises(InputError, match=words):
            ensure_writable(path)
    with pytest.raises(InputError, match=r"\.json"):
        write(two_yards("A", "B"), tmp_path / "instance.doc")
    assert contents(tmp_path) == {}

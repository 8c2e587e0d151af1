"""No output destroys an input, another output or a user's own file, and no signal leaves one half written."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

import railga
from railga import registry
from railga.cli import app, searches
from tests.conftest import EXAMPLES, command, example, wait_until

TABLES = {
    "parameters.csv": "name,value\nproblem,timetable\nspeed,30\nlocomotive_cost,100\n",
    "links.csv": "from,to,distance\nA,B,30\n",
    "trains.csv": "id,path,locomotives\nT,A > B,1\n",
}
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and links")


@pytest.fixture(autouse=True)
def net(tmp_path, monkeypatch):
    """A typed instance, its copy in one file, and its plan in two forms."""
    monkeypatch.chdir(tmp_path)
    Path("net").mkdir()
    for name, text in TABLES.items():
        Path("net", name).write_text(text)
    instance = railga.read("net")
    result = railga.solve(instance, iterations=0)
    railga.write(instance, "net.json")
    railga.write(result, "plan.json")
    railga.write(result, "plan")
    Path("search.toml").write_text("")
    return result


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def invoke(line):
    return CliRunner().invoke(app, line.split())


def refused(line):
    before, outcome = contents(), invoke(line)
    assert isinstance(outcome.exception, railga.InputError), outcome.output
    assert contents() == before
    return str(outcome.exception)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve net -o net/trains.xlsx", "table of the instance"),
        ("solve net -o net/Trips.ods", "table of the instance"),
        ("solve net --checkpoint net/links.xlsx", "table of the instance"),
        ("solve net --report net/links.csv", "also an input"),
        ("solve net -o net/../net", "also an input"),
        ("solve net.json -o net.json", "also an input"),
        ("solve net.json --checkpoint ./net.json", "also an input"),
        ("solve net --config search.toml --report search.toml", "also an input"),
        ("solve net --start plan.json --report plan.json", "also an input"),
        ("solve net --start plan --report plan/turns.csv", "also an input"),
        ("solve net --lock plan.json --checkpoint plan.json", "also an input"),
        ("solve net -o x.json --report x.json", "two outputs"),
        ("solve net --checkpoint x.json --report plan/../x.json", "two outputs"),
        ("solve net -o plan --report plan/fleet.csv", "two outputs"),
        ("report net plan -o plan/departures.csv", "also an input"),
        ("report net plan.json -o net/trains.csv", "also an input"),
        ("convert net -o net/trains.xlsx", "table of the instance"),
        ("convert net.json -o net", "railga did not write"),
        ("generate timetable -o net", "railga did not write"),
        ("sweep net -o net/links.csv", "also an input"),
    ],
)
def test_it_is_refused_before_any_search(line, words, monkeypatch):
    monkeypatch.setattr("railga.api.solving.carry_out", None)
    assert words in refused(line)


@posix
def test_a_chart_that_nobody_named_replaces_only_a_chart():
    Path("s.svg").write_text("<svg/>")
    assert "is no chart of a sweep" in refused("sweep net --iterations 0 -o s.csv")


def test_a_table_is_kept_behind_a_link():
    Path("net/links.csv").rename("track.csv")
    Path("net/links.csv").symlink_to("../track.csv")
    assert "also an input" in refused("sweep net -o track.csv")


@pytest.mark.parametrize("folder", ["mine", "plan"])
@pytest.mark.parametrize("name", ["fleet.csv", "Fleet.CSV"])
def test_a_user_s_file_is_kept_in_a_plan_s_folder(folder, name):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, name).write_text("fleet,locomotives\nSD40,12\n")
    assert f"holds {name}, which railga did not write" in refused(f"solve net -o {folder}")


def test_a_user_s_file_is_kept_beside_another_problem_s_tables():
    assert invoke("generate corridor -o other").exit_code == 0
    Path("other/trains.csv").write_text("id,path\nmine,A > B\n")
    assert "holds trains.csv" in refused("convert net -o other")


def test_derive_keeps_both_its_inputs():
    shutil.copytree(EXAMPLES / "train-design", "design")
    railga.write(railga.solve(example("train-design"), iterations=0), "trains")
    for target in ("design", "trains"):
        assert "also an input" in refused(f"derive timetable design trains -o {target}")


def test_what_railga_wrote_may_be_replaced():
    Path("plan/notes.csv").write_text("mine")
    turns = Path("plan/turns.csv")
    turns.write_text(turns.read_text().replace(",", ";"), "utf-16")
    for line in (
        "solve net --iterations 0 --start plan -o plan --report plan/page.html",
        "solve net --iterations 0 --start plan.json --checkpoint plan.json -o plan.json",
        "solve net --iterations 0 -o net/plan.xlsx",
        "generate corridor -o copy",
        "convert net -o copy",
        "convert net.json -o copy",
    ):
        assert invoke(line).exit_code == 0, line
    assert Path("plan/notes.csv").read_text() == "mine"
    assert railga.read("copy") == railga.read("net") and not Path("copy/loops.csv").exists()


@pytest.mark.parametrize("problem", registry.names())
def test_every_problem_s_folders_are_known_again(problem):
    result = railga.solve(example(problem), iterations=0)
    for _ in range(2):
        railga.write(result, "sheets")
        assert invoke(f"convert {EXAMPLES / problem} -o tables").exit_code == 0
    assert railga.check(railga.read("tables"), railga.read_plan("sheets", instance=result.instance)).feasible


def test_the_python_writers_keep_the_same_rules(net):
    instance = railga.read("net.json").with_parameters(speed=40)
    result, swept = railga.solve(instance, iterations=0), railga.sweep(net.instance, iterations=0)
    Path("mine").mkdir()
    Path("mine/fleet.csv").write_text("unit\n4401\n")
    before = contents()
    for write in (
        lambda: railga.write(result, "net.json"),
        lambda: railga.write(result.plan, "net.json"),
        lambda: railga.write(result, "mine"),
        lambda: railga.write(net, "net/trains.xlsx"),
        lambda: railga.write(net.instance, "net/trains.xlsx"),
        lambda: railga.write_report(result, "net.json"),
        lambda: railga.solve(instance, checkpoint="net.json"),
        lambda: swept.write("net/links.csv"),
    ):
        with pytest.raises(railga.InputError):
            write()
    assert contents() == before
    railga.write(instance, "net.json")
    assert railga.read("net.json").parameters.speed == 40


@posix
def test_sigterm_keeps_the_plan():
    line = command("solve", EXAMPLES / "train-design", "--time-limit", 600, "-q", "-o", "kept")
    with subprocess.Popen(
        [*line, "--checkpoint", "so-far.json"], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            wait_until(Path("so-far.json").exists)
            process.terminate()
            assert "interrupted" in process.communicate(timeout=90)[0]
        finally:
            process.kill()
    assert process.returncode == 130
    assert railga.check(example("train-design"), railga.read_plan("kept")).feasible
    assert not list(Path().rglob(".railga*"))


@posix
def test_sigterm_may_come_twice_and_its_handler_is_put_back():
    def stop(now):
        for _ in range(2):
            signal.raise_signal(signal.SIGTERM)

    with pytest.raises(railga.Interrupted) as caught:
        railga.solve(example("train-design"), time_limit=600, progress=stop)
    assert caught.value.plan.trains and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_signal_waits_until_a_folder_is_swapped(net, monkeypatch):
    Path("plan/fleet.csv").write_text(Path("plan/fleet.csv").read_text() + "stale\n")
    move = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *ends: (move(*ends), signal.raise_signal(signal.SIGINT)))
    with pytest.raises(KeyboardInterrupt):
        railga.write(net, "plan")
    assert "stale" not in Path("plan/fleet.csv").read_text()
    assert railga.read_plan("plan") == net.plan and not list(Path().rglob(".railga*"))


def test_a_signal_after_the_search_does_not_lose_the_plan(monkeypatch):
    save = searches.save
    monkeypatch.setattr(searches, "save", lambda *a, **k: signal.raise_signal(signal.SIGINT) or save(*a, **k))
    assert invoke("solve net --iterations 0 -o late.json").exit_code == 130
    assert railga.read_plan("late.json").trains

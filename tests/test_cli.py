import json
import os
import signal
import subprocess
import sys

import pytest

import railga
from tests.conftest import EXAMPLES, command, launch, run


def test_solve_writes_a_plan_that_check_confirms(example_folder, tmp_path):
    plan = tmp_path / "plan.json"
    solved = launch(
        "solve", example_folder, "--method", "ga", "--iterations", 5, "--seed", 4, "-q", "-o", plan
    )
    document = json.loads(plan.read_text())
    assert (solved.returncode, solved.stderr) == (0, "")
    assert f"{document['objective']['total']:,.2f}" in solved.stdout
    expected = {"method": "ga", "seed": 4, "iterations": 5, "stop_reason": "iterations"}
    assert document["run"].items() >= {**expected, "version": railga.__version__}.items()
    checked = run("check", example_folder, plan, "--json")
    assert checked.returncode == 0
    verdict = json.loads(checked.stdout)
    assert verdict.pop("figures") and verdict.pop("cautions")
    assert verdict == {
        "feasible": True,
        "objective": document["objective"],
        "violations": [],
    }
    broken = run("check", example_folder, plan, "--set", "max_blocks_per_train=1")
    assert broken.returncode == 1
    assert "Broken rules" in broken.stdout


def test_the_bound_is_printed_and_stored(example_folder, tmp_path):
    proved = json.loads(run("bound", example_folder, "--json").stdout)["bound"]
    solved = run("solve", example_folder, "--bound", "--iterations", 2000, "-o", tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    assert 0.8 * document["objective"]["total"] < proved <= document["objective"]["total"]
    assert f"No plan beats {document['run']['bound']:,.2f}" in solved.stdout
    assert "% of optimal" in solved.stdout


def test_generate_writes_what_python_generates(tmp_path):
    assert run("generate", "train-design", "--yards", 6, "--seed", 2, "-o", tmp_path / "new").returncode == 0
    assert railga.read(tmp_path / "new") == railga.generate("train-design", yards=6, seed=2)


def test_bad_input_is_located_all_at_once_with_status_2(tmp_path):
    tables = {
        "parameters": "name,value\nproblem,train-design\ntrain_start_cost,1\ntrain_distance_cost,1\n"
        "car_distance_cost,1\nwork_event_cost,1\nmissed_car_cost,1\n",
        "yards": "id\nA\nB\nC\nA\n",
        "links": "from,to,distance\nA,B,-4\n",
        "crew_segments": "id,from,to\ns,A,C\n",
        "blocks": "id,origin,destination,cars,length,weight\nb,A,Z,inf,1,1\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    refused = launch("solve", tmp_path)
    assert (refused.returncode, refused.stdout) == (2, "")
    for place in (
        "yards.csv, row 5, column 'id'",
        "links.csv, row 2, column 'distance'",
        "crew_segments.csv, row 2, column 'to'",
        "blocks.csv, row 2, column 'destination'",
        "blocks.csv, row 2, column 'cars'",
    ):
        assert place in refused.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "max_swaps"], "is not NAME=VALUE"),
        (["--set", "missed_cost=1"], "missed_car_cost"),
        (["--time-limit", "-1"], "time_limit"),
        (["--threads", "two"], "--threads"),
        (["--config", "absent.toml"], "absent.toml: cannot be read"),
        (["-o", "absent/plan.json"], "does not exist"),
        (["-o", "plan.txt"], ".json"),
    ],
)
def test_bad_usage_is_refused_before_the_search(example_folder, options, message):
    refused = run("solve", example_folder, "--iterations", 10**12, *options)
    assert refused.returncode == 2
    assert message in refused.stderr


def test_the_plan_cannot_overwrite_the_instance(example_folder, tmp_path):
    railga.write(railga.read(example_folder), path := tmp_path / "instance.json")
    assert run("solve", path, "-o", path).returncode == 2
    assert railga.read(path) == railga.read(example_folder)


def test_config_sets_the_search_and_its_faults_name_the_file(example_folder, tmp_path):
    config = tmp_path / "search.toml"
    config.write_text(
        "patience = 2\n[ga]\nrestart = false\ncrossover_rate = [0.5, 0.8]\n", encoding="utf-8-sig"
    )
    arguments = ["solve", example_folder, "--method", "ga", "--iterations", 10**12, "--config", config]
    assert "converged" in run(*arguments).stdout
    config.write_text("patiense = 2\n")
    assert "search.toml: 'patiense' is not a setting; did you mean 'patience'?" in run(*arguments).stderr


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_ctrl_c_writes_the_best_plan_and_exits_130(example_folder, tmp_path):
    arguments = command("solve", example_folder, "--time-limit", 600, "-o", tmp_path / "plan.json")
    with subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "best" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == 130
    assert railga.check(railga.read(example_folder), railga.read_plan(tmp_path / "plan.json")).feasible


def test_version_and_help_load_nothing_heavy():
    assert launch("--version").stdout == f"railga {railga.__version__}\n"
    probe = "import sys, railga.cli; print({'numpy', 'pydantic', 'highspy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("problem", ["train-design", "corridor"])
def test_a_command_loads_no_other_problem(problem, tmp_path):
    instance, plan = str(EXAMPLES / problem), str(tmp_path / "plan.json")
    packages = {f"railga.{path.name.replace('-', '_')}" for path in EXAMPLES.iterdir()}
    for arguments in (
        ["solve", instance, "--iterations", "0", "-o", plan],
        ["check", instance, plan],
        ["compare", instance, plan, plan],
    ):
        program = [sys.executable, "-X", "importtime", "-m", "railga", *arguments]
        said = subprocess.run(program, capture_output=True, text=True, check=True).stderr
        assert {name for name in packages if f" {name}." in said} == {f"railga.{problem.replace('-', '_')}"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["solve"], "Missing argument"), (["convert", EXAMPLES / "corridor"], "Missing option")],
)
def test_what_the_command_line_lacks_is_named_without_a_traceback(arguments, words):
    done = run(*arguments)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)

"""The best plan on disk during a solve."""

import subprocess

import pytest

import railga
from railga import registry
from tests.conftest import EXAMPLES, command, example, run, wait_until


def test_after_a_kill_the_file_is_whole_and_a_start(tmp_path):
    folder, kept = EXAMPLES / "train-design", tmp_path / "kept.json"
    with subprocess.Popen(
        command("solve", folder, "--time-limit", 600, "--checkpoint", kept, "-q")
    ) as process:
        try:
            wait_until(kept.exists)
        finally:
            process.kill()
    before = railga.check(example("train-design"), railga.read_plan(kept))
    assert before.feasible
    assert run("solve", folder, "--start", kept, "--checkpoint", kept, "--iterations", 2000).returncode == 0
    assert (
        railga.check(example("train-design"), railga.read_plan(kept)).objective.total
        <= before.objective.total
    )


@pytest.mark.parametrize("problem", registry.names())
def test_it_is_written_during_the_search_and_at_its_end(problem, tmp_path):
    instance, kept, seen = example(problem), tmp_path / "kept.json", []

    def look(now):
        seen.extend([railga.read_plan(kept)] if kept.exists() else [])
        return bool(seen)

    result = railga.solve(instance, iterations=100_000, checkpoint=kept, progress=look)
    assert railga.check(instance, seen[0]).feasible
    assert railga.read_plan(kept) == result.plan


def test_a_worse_plan_never_replaces_the_start(tmp_path):
    instance, kept = example("train-design"), tmp_path / "kept.json"
    start, totals = railga.solve(instance, iterations=20_000, checkpoint=kept), []

    def look(now):
        totals.append(railga.check(instance, railga.read_plan(kept)).objective.total)

    railga.solve(instance, method="ga", iterations=2, start=start.plan, checkpoint=kept, progress=look)
    assert max(totals) == pytest.approx(start.objective.total)


def test_a_folder_is_refused_before_the_search(tmp_path):
    with pytest.raises(railga.InputError, match="is a folder"):
        railga.solve(example("corridor"), checkpoint=tmp_path / "kept")

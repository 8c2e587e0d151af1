"""Fixtures and settings for the whole suite."""

import io
import os
import shutil
import subprocess
import sys
import time
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from hypothesis import settings

import railga
from railga.cli import execute, searches

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "python" / "railga" / "examples"

#: `make test-all` sets this. Without it, slow tests are left out and Hypothesis draws a third of its examples.
IS_FULL = bool(os.environ.get("RAILGA_TEST_ALL"))


def examples(count):
    return count if IS_FULL else -(-count // 3)


settings.register_profile(
    "railga", derandomize=True, deadline=None, database=None, max_examples=examples(100)
)
settings.load_profile("railga")


def pytest_collection_modifyitems(items):
    items[:] = [item for item in items if IS_FULL or not item.get_closest_marker("slow")]


def command(*arguments):
    return [sys.executable, "-m", "railga", *map(str, arguments)]


def run(*arguments):
    """Runs the railga command to its end, in this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        redirect_stdout(out),
        redirect_stderr(err),
        warnings.catch_warnings(),
        pytest.raises(SystemExit) as ending,
    ):
        warnings.simplefilter("default")
        searches.LAUNCHED = time.monotonic()
        execute(list(map(str, arguments)))
    return subprocess.CompletedProcess(arguments, ending.value.code, out.getvalue(), err.getvalue())


def launch(*arguments):
    """The same in a process of its own."""
    return subprocess.run(command(*arguments), capture_output=True, text=True, timeout=120)


def example(problem):
    return railga.read(EXAMPLES / problem)


def wait_until(condition):
    """Fails only after so long that something must hang."""
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def total_or_none(instance, **options):
    try:
        return railga.solve(instance, **options).objective.total
    except railga.NoPlanError:
        return None


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """The folder of benchmark data, which may not be redistributed and so lies outside the repository."""
    path = Path(os.environ.get("RAILGA_DATA") or ROOT.parent / "shared" / "data")
    if not (path / "train-design").is_dir():
        pytest.skip("the benchmark data is absent: set RAILGA_DATA to its folder")
    return path


@pytest.fixture
def example_folder(tmp_path: Path) -> Path:
    """A copy of the bundled train-design example, free to be changed."""
    return shutil.copytree(EXAMPLES / "train-design", tmp_path / "example")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium is not installed; .ci/run installs it"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)

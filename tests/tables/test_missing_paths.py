"""A command that is given no file to read or write says so."""

import pytest

from tests.conftest import EXAMPLES, run


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["solve"], "Missing argument"), (["convert", EXAMPLES / "corridor"], "Missing option")],
)
def test_what_the_command_line_lacks_is_named_without_a_traceback(arguments, words):
    done = run(*arguments)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)

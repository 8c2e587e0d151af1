"""The manual's examples give what they show, its signatures are the real ones, and its links lead somewhere."""

import ast
import doctest
import inspect
import re
import shutil
from contextlib import chdir

import pytest

import railga
from benches import page
from benches.__main__ import SUITES
from tests.conftest import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_the_worked_example_gives_what_it_shows():
    text = (
        text_of("concepts.md")
        + text_of("labelling.md")
        + text_of("operating-plan.md")
        + text_of("timetable-rules.md")
        + text_of("service-plan.md")
        + text_of("editing.md")
    )
    with chdir(ROOT):
        failed, tried = doctest.DocTestRunner().run(
            doctest.DocTestParser().get_doctest(text, {}, "example", None, 0)
        )
    assert (failed, tried > 8) == (0, True)


def followed(name, tmp_path, files=None):
    """Runs a page's commands in a copy of its folder, or of another. Gives its text, and that copy."""
    text, folder = text_of(f"{name}.md"), shutil.copytree(ROOT / "docs" / (files or name), tmp_path / "copy")
    for line, shown in re.findall(r"^\$ railga (.*)\n((?:[^$`].*\n|\n)*)", text, re.MULTILINE):
        with chdir(folder):
            done = run(*line.split())
        assert done.returncode == 0
        assert doctest.OutputChecker().check_output(shown, done.stdout + done.stderr, doctest.ELLIPSIS), done
    return text, folder


def test_a_typed_book_goes_to_a_printed_comparison_as_shown(tmp_path):
    text, folder = followed("running-plan", tmp_path)
    for name in ("schedule", "block_book"):
        assert "".join((folder / "book" / f"{name}.csv").read_text("utf-8").splitlines(True)[:4]) in text
    assert re.search("The second plan costs .* less", (folder / "comparison.html").read_text("utf-8"))


def test_a_plan_is_simulated_and_made_to_hold_up_as_shown(tmp_path):
    _, folder = followed("simulation", tmp_path, "running-plan")
    assert (folder / "weeks.xlsx").exists()


def test_own_data_goes_from_its_files_to_a_report_as_shown(tmp_path):
    text, folder = followed("own-data", tmp_path)
    assert (folder / "recipe.toml").read_text("utf-8") in text
    assert '"bends":[[[' in (folder / "plan.html").read_text("utf-8")
    assert railga.import_recipe(folder / "draft.toml").account.cut_off == ["DUN"]


def documented():
    blocks = re.findall(r"```python\n(.*?)```", text_of("python.md"), re.DOTALL)
    nodes = (node for block in blocks for node in ast.parse(block).body)
    return {node.name: node for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}


def arguments(function):
    return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]


def stub(node):
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return eval(f"lambda {ast.unparse(node.args)}: None")


def test_the_reference_has_every_public_name_with_its_signature():
    public = {name: getattr(module, name) for module in (railga, railga.plot) for name in module.__all__}
    public = {name: item for name, item in public.items() if callable(item)}
    assert set(documented()) == set(public)
    for name, node in documented().items():
        item = public[name]
        if isinstance(node, ast.FunctionDef):
            assert arguments(stub(node)) == arguments(item), name
            continue
        for member in node.body:
            if isinstance(member, ast.FunctionDef):
                assert arguments(stub(member)) == arguments(getattr(item, member.name)), name
        listed = {m.target.id for m in node.body if isinstance(m, ast.AnnAssign)}
        assert {field for field in inspect.get_annotations(item) if field[0] != "_"} <= listed, name


def test_each_edit_is_listed_with_its_arguments():
    for kind in railga.edits.Edit.__subclasses__():
        listed = (name + "=None" * (default is None) for name, _, default in arguments(kind))
        assert f"`{kind.__name__}({', '.join(listed)})`" in text_of("editing.md")


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        target = path.parent / name if name else path
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), (name, anchor)


def test_each_benchmark_rewrites_its_own_section_and_no_other(tmp_path):
    (copy := tmp_path / "page.md").write_text(before := page.PAGE.read_text("utf-8"), "utf-8")
    assert sorted(re.findall(r"<!-- bench (\S+) -->", before)) == sorted(SUITES)
    page.write_section(copy, "limits", ["", r"| a\1 |", ""])
    head, rest = before.split("<!-- bench limits -->\n")
    tail = rest[rest.index("<!-- end -->") :]
    assert copy.read_text("utf-8") == f"{head}<!-- bench limits -->\n| a\\1 |\n{tail}"

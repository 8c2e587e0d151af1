"""TOML that would take its parser long, or much memory, is refused before it is parsed."""

import tomllib

import pytest

import railga
from railga import settings
from railga.importing.recipe import read_recipe
from railga.settings import read_config, read_toml

KEY = ".".join(["a"] * 2000)
EXCESSES = {
    "dotted key": (f"{KEY} = 1", "a key of over 16 parts"),
    "quoted parts": (" . ".join(['"a=b"', "'#'"] * 1000) + " = 1", "a key of over 16 parts"),
    "table": (f"[{KEY}]", "a key of over 16 parts"),
    "list of tables": (f"[[{KEY}]]", "a key of over 16 parts"),
    "inline key": (f"x = {{ y = '''a'''', {KEY} = 1 }}", "a key of over 16 parts"),
    "after an escape": (f'x = {{ y = "\\\\", {KEY} = 1 }}', "a key of over 16 parts"),
    "lists": ("x = " + "[" * 300 + "]" * 300, "over 32 deep"),
    "inline tables": ("x = " + "{a=" * 300 + "1" + "}" * 300, "over 32 deep"),
    "many tables": ("x = {" + ",".join(f"k{n}.b.c.d.e.f=1" for n in range(11_000)) + "}", "over 50,000"),
    "huge number": ("x = 0x" + "f" * 9000, "over 1,000 characters"),
}


@pytest.mark.parametrize("read", [read_recipe, lambda path: read_config(path, "auto", ["auto"])])
@pytest.mark.parametrize("name", EXCESSES)
def test_an_excess_is_refused_with_its_line_and_never_parsed(name, read, tmp_path, monkeypatch):
    text, fault = EXCESSES[name]
    (path := tmp_path / "file.toml").write_text(f'problem = "blocking"\n{text}\n')
    monkeypatch.delattr(tomllib, "loads")
    with pytest.raises(railga.InputError, match=f"file.toml, line 2: has .*{fault}"):
        read(path)


def test_dots_and_brackets_in_strings_comments_and_numbers_do_not_count(tmp_path):
    marks = f"{KEY}{'[' * 50}{'b' * 2000}"
    text = (
        f"# {marks}\n'{marks}' = \"\\\"{marks}\"\nb = '''\n{marks}'' {marks}'''\n"
        f'c = """"{marks}\\\n\\"""{marks}"""""\nd.e.f = {[n / 7 for n in range(100)]}\n'
    )
    (path := tmp_path / "file.toml").write_text(text)
    assert read_toml(path, "") == tomllib.loads(text)


def test_a_huge_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "MOST_MEGABYTES", 1)
    (path := tmp_path / "file.toml").write_text("\n" * (2**20 + 1))
    with pytest.raises(railga.InputError, match="is over 1 MB"):
        read_toml(path, "")

"""The Rust core's layers. import-linter checks Python's."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

from railga import registry
from tests.conftest import ROOT

CORE = ROOT / "rust" / "core"
FOLDERS = sorted(path.parent for path in CORE.rglob("mod.rs") if "tests" not in path.parts)


def uses_within(folder):
    """For each module of the folder, the others there that it names."""
    uses = defaultdict(set)
    for path in folder.rglob("*.rs"):
        own, *inner = path.relative_to(folder).with_suffix("").parts
        prefix = "::".join(("crate", *folder.relative_to(CORE).parts))
        prefix += "|super" if inner in ([], ["mod"]) and own != "mod" else ""
        uses[own] |= set(re.findall(rf"use (?:{prefix})::([a-z_]+)::", path.read_text("utf-8"))) - {own}
    return uses


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.relative_to(CORE).as_posix())
def test_a_folder_s_modules_use_each_other_in_no_circle(folder):
    uses = uses_within(folder)
    assert set(TopologicalSorter(uses).static_order()) >= set(uses)
    if folder.name.replace("_", "-") in set(registry.names()) - {"service-plan"}:
        assert "plan" in uses["model"]

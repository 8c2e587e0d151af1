"""The Rust core's layers. import-linter checks Python's."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

from railga import registry
from tests.conftest import ROOT

CORE = ROOT / "rust" / "core"
PROBLEMS = [folder for name in registry.names() if (folder := CORE / name.replace("-", "_")).is_dir()]


@pytest.mark.parametrize("folder", PROBLEMS, ids=lambda folder: folder.name)
def test_a_problem_s_modules_use_each_other_in_no_circle(folder):
    uses = defaultdict(set)
    for path in folder.rglob("*.rs"):
        own, *inner = path.relative_to(folder).with_suffix("").parts
        prefix = f"crate::{folder.name}" + ("|super" if inner in ([], ["mod"]) else "")
        uses[own] |= set(re.findall(rf"(?:{prefix})::([a-z_]+)::", path.read_text("utf-8"))) - {own}
    order = list(TopologicalSorter(uses).static_order())
    assert "plan" in uses["model"] and order.index("plan") < order.index("model")

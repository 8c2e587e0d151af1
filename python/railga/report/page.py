"""The report: the plan's data as JSON inside one page, which draws it and never touches the network."""

import base64
import hashlib
import json
import re
from collections.abc import Mapping
from html import escape
from importlib.resources import files

from railga import registry
from railga._core import VERSION
from railga.report.positions import bends, positions
from railga.tables import BaseInstance, BasePlan

_SCRIPTS = ("dom.js", "charts.js", "map.js", "tables.js", "finder.js", "periods.js", "clock.js", "main.js")


def page(instance: BaseInstance, plan: BasePlan, run: Mapping[str, object], title: str) -> str:
    problem = registry.problem_of(instance)
    verdict = problem.check(instance, problem.own_plan(plan))
    picture = problem.depict(instance, plan)
    data = {
        "picture": picture,
        "positions": list(map(positions(picture).get, (place.id for place in picture.places))),
        "bends": bends(instance, picture),
        "tables": problem.tabulate(instance, plan),
        "objective": verdict.objective.as_dict(),
        "sign": problem.sign,
        "violations": [violation.message for violation in verdict.violations],
        "run": run,
    }
    assets = files("railga.report") / "assets"
    script = "".join((assets / name).read_text("utf-8") for name in _SCRIPTS)
    parts = {
        "title": escape(title or "Plan"),
        "problem": escape(problem.name.replace("-", " ")),
        "version": VERSION,
        "style": (assets / "page.css").read_text("utf-8"),
        # No text of the user's can then end the script element.
        "data": json.dumps(data, default=vars, separators=(",", ":")).replace("<", "\\u003c"),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], (assets / "page.html").read_text("utf-8"))

"""The report: the plan's data as JSON inside one page, which draws it and never touches the network."""

import base64
import hashlib
import json
import re
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from typing import Any

from railga import registry
from railga._core import VERSION
from railga.errors import InputError
from railga.files import StrPath, write_whole
from railga.report.positions import positions
from railga.result import Result
from railga.solving import check
from railga.tables import BaseInstance, BasePlan

_SCRIPTS = ("dom.js", "charts.js", "map.js", "tables.js", "periods.js", "main.js")


def write_report(
    item: Result[Any, Any] | BasePlan, path: StrPath, *, instance: BaseInstance | None = None, title: str = ""
) -> None:
    """Write one HTML file that works offline. A bare plan needs its `instance`, and has no convergence to show."""
    if isinstance(item, Result):
        write_whole(path, page(item.instance, item.plan, item.run(), title))
    elif instance is None:
        raise InputError("a report needs a result, or a plan with instance=")
    else:
        write_whole(path, page(instance, item, {}, title))


def page(instance: BaseInstance, plan: BasePlan, run: Mapping[str, Any], title: str) -> str:
    verdict = check(instance, plan)
    problem = registry.find(instance.problem)
    picture = problem.depict(instance, plan)
    data = {
        "picture": picture,
        "positions": list(map(positions(picture).get, (place.id for place in picture.places))),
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

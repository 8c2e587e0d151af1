"""The report: the plan's data as JSON inside one page, which draws it and never touches the network."""

import base64
import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files
from itertools import chain

from railga import registry
from railga._core import VERSION
from railga.engine.picture import Item, Picture
from railga.report.bundle import bundle
from railga.report.positions import bends, positions
from railga.review.figures import shown_figures
from railga.tables import BaseInstance, BasePlan
from railga.verdict import Violation


def page(instance: BaseInstance, plan: BasePlan, run: Mapping[str, object], title: str) -> str:
    problem = registry.problem_of(instance)
    evaluation = problem.to_show(instance, problem.own_plan(plan))
    verdict, picture = problem.reviewed(evaluation, problem.judge(evaluation)), problem.depict(evaluation)
    pieces = pieces_by_block(plan)
    data = map_data(instance, picture) | {
        "tables": problem.tables(evaluation, verdict),
        "figures": shown_figures(verdict.figures),
        "cautions": [
            [
                c.subject_kind,
                pieces.get(c.subject, c.subject) if c.subject_kind == "block" else c.subject,
                str(c),
            ]
            for c in verdict.cautions
        ],
        "objective": verdict.objective.as_dict(),
        "sign": problem.sign,
        "violations": list(breach_items(picture, verdict.violations)),
        "run": run,
    }
    subject = problem.name.replace("-", " ")
    return filled_page(title or "Plan", subject, ("diagrams.html", "costs.html"), "main.js", data)


def map_data(instance: BaseInstance, picture: Picture) -> dict[str, object]:
    return {
        "picture": picture,
        "positions": list(map(positions(picture).get, (place.id for place in picture.places))),
        "bends": bends(instance, picture),
    }


def filled_page(
    title: str, subject: str, sections: Sequence[str], entry: str, data: Mapping[str, object]
) -> str:
    """`sections` and `entry` name assets: what stands between the map and the tables, and the script."""
    assets = files("railga.report") / "assets"
    script = bundle(assets, entry)
    parts = {
        "title": escape(title),
        "problem": escape(subject),
        "version": VERSION,
        "style": (assets / "page.css").read_text("utf-8"),
        **{name: (assets / f"{name}.html").read_text("utf-8") for name in ("map", "finder")},
        "sections": "".join((assets / name).read_text("utf-8") for name in sections),
        # No text of the user's can then end the script element.
        "data": json.dumps(data, default=vars, separators=(",", ":")).replace("<", "\\u003c"),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return filled((assets / "page.html").read_text("utf-8"), parts)


def filled(template: str, parts: Mapping[str, str]) -> str:
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], template)


def pieces_by_block(plan: BasePlan) -> dict[str, str]:
    """Where the picture has pieces in place of blocks: the first of each."""
    from railga.blocking.plan import Key

    pieces = reversed(getattr(plan, "pieces", ()))
    return {
        str(Key(piece.origin, piece.destination, piece.traffic_class or "")): piece.id for piece in pieces
    }


def breach_items(picture: Picture, violations: Sequence[Violation]) -> Iterator[Item]:
    """Each lights the links that it names, or else the way of its first subject."""
    items = {(item.kind, item.id): item for item in picture.items} if violations else {}
    links = {" > ".join(ends): ends for track in picture.tracks for ends in (track.ends, track.ends[::-1])}
    for violation in violations:
        named = [(picture.aliases.get(each.kind, each.kind), each.id) for each in violation.subjects]
        found = [items[name] for name in named if name in items]
        hops = [links[name] for kind, name in named if kind == "link" and name in links]
        way: Sequence[Sequence[str]] = next((item.lines for item in found if item.kind != "yard"), ())
        marks = [*(item.id for item in found if item.kind == "yard"), *chain.from_iterable(hops)]
        related = [(item.kind, item.id) for item in found]
        yield Item("breach", violation.rule, hops or way, marks, [violation.message], related)

"""Two plans side by side, on one sheet of paper."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape
from itertools import pairwise

from railga import registry
from railga.comparison import Change, Comparison
from railga.engine.picture import Picture
from railga.railway.figures import cars_text, counted
from railga.report.positions import positions
from railga.report.printed import document, element, table
from railga.review.figures import figure_rows
from railga.review.operation import Operation
from railga.simulation.measuring import change_text
from railga.tables import BaseInstance, BasePlan

#: What the sheet has room for: the rows of all tables, of which a warning takes three; warnings; and names on the map.
MOST_ROWS, MOST_WARNINGS, MOST_LABELS = 29, 2, 14
WIDTH, HEIGHT, MARGIN = 760, 270, 16
MORE, LESS, SAME, MARK = "#1f6fc4", "#d9590b", "#c5cfda", "#1b2733"


def comparison_page(
    comparison: Comparison, sides: Sequence[tuple[BaseInstance, BasePlan]], labels: Sequence[str], title: str
) -> str:
    problem = registry.problem_of(sides[0][0])
    evaluations = [problem.to_show(*side) for side in sides]
    pictures, operations = (
        list(map(problem.depict, evaluations)),
        list(map(problem.operation_of, evaluations)),
    )
    before, after = (verdict.objective.as_dict() for verdict in (comparison.before, comparison.after))
    change, word = comparison.difference["total"], "costs" if problem.sign > 0 else "earns"
    share = f" ({abs(change / before['total']):.2%})" if before["total"] else ""
    verdict = (
        f"{abs(change):,.2f}{share} {'more' if change > 0 else 'less'}" if round(change, 2) else "the same"
    )
    terms = [
        (
            term.replace("_", " ").capitalize(),
            *(f"{side.get(term, 0):,.0f}" for side in (before, after)),
            f"{change:+,.0f}" if round(change) else "",
        )
        for term, change in sorted(comparison.difference.items(), key=lambda entry: entry[0] == "total")
        if before.get(term) or after.get(term)
    ]
    headers, broken = (
        ("", "before", "after", "change"),
        [len(each.violations) for each in (comparison.before, comparison.after)],
    )
    warnings = [f"Broken rules: {broken[0]:,} before, and {broken[1]:,} after"] * any(broken) + list(
        comparison.warnings
    )
    names = {place.id: place.name or place.id for picture in pictures for place in picture.places}
    figures = figure_rows(comparison.before.figures, comparison.after.figures)
    trains = [each for each in comparison.changes if each.kind in ("train", "service")]
    blocks = _with_cars([each for each in comparison.changes if each.kind == "block"], operations)
    others = Counter(
        (each.kind, each.how) for each in comparison.changes if each.kind not in ("train", "service", "block")
    )
    inputs, trains, blocks = (
        [_by_names(each, names) for each in its] for its in (comparison.inputs, trains, blocks)
    )
    lists = sorted(map(len, (inputs, trains, blocks)))
    room = (
        MOST_ROWS
        - max(len(terms), len(figures))
        - 3 * len(warnings[:MOST_WARNINGS])
        - bool(comparison.on_time)
    )
    most = max((n for n in range(1, MOST_ROWS) if sum(min(count, n) for count in lists) <= room), default=1)
    parts = [
        element("h1", title or "Comparison"),
        element("p", f"Before: {labels[0]}. After: {labels[1]}.", "quiet"),
        element("p", f"The second plan {word} {verdict}.", "verdict"),
        *([element("p", f"{change_text(comparison.on_time)}.")] if comparison.on_time else []),
        *(element("p", f"{text[0].upper()}{text[1:]}.", "warning") for text in warnings[:MOST_WARNINGS]),
        *(
            _changes("What differs between the instances", inputs, most, with_kind=True)
            if comparison.inputs
            else ()
        ),
        *_map(
            pictures, _more_trains(operations), {each.id for each in comparison.inputs if each.kind == "yard"}
        ),
        f"<div class=pair><div>{element('h2', 'Terms')}{table(headers, terms, (1, 2, 3))}</div>",
        f"<div>{element('h2', 'Figures')}{table(headers, figures, (1, 2, 3))}</div></div>"
        if figures
        else "</div>",
        *(_changes("Trains", trains, most) if trains or "trains" in comparison.after.figures else ()),
        *(_changes("Blocks", blocks, most) if blocks else ()),
        *(
            [
                element(
                    "p",
                    f"Also: {', '.join(f'{counted(count, kind)} {how}' for (kind, how), count in others.items())}.",
                )
            ]
            if others
            else ()
        ),
    ]
    return document(title or "Comparison", [parts], "sheet")


def _with_cars(blocks: Sequence[Change], operations: Sequence[Operation | None]) -> list[Change]:
    """Those that are added or dropped get their cars, and the largest changes come first."""
    were, are = (
        {block.id: block.cars for block in (each.blocks or () if each else ())} for each in operations
    )

    def told(change: Change) -> Change:
        was, now = (f"{cars_text(cars[change.id])} cars" if change.id in cars else "" for cars in (were, are))
        return change if change.before or change.after else replace(change, before=was, after=now)

    return sorted(map(told, blocks), key=lambda each: -abs(are.get(each.id, 0) - were.get(each.id, 0)))


def _by_names(change: Change, names: Mapping[str, str]) -> Change:
    """With the yards' names. A long route has only its ends, and a yard that the other route lacks."""

    def named(text: str, other: str = "") -> str:
        yards = text.split(" > ")
        if len(yards) > 4:
            own = [yard for yard in yards[1:-1] if yard not in other.split(" > ")] or yards[1:-1]
            return f"{named(yards[0])} to {named(yards[-1])} via {named(own[len(own) // 2])}"
        return " > ".join(names.get(yard, yard) for yard in yards)

    is_of_yards = change.kind == "yard" or " > " in change.id
    return replace(
        change,
        id=named(change.id) if is_of_yards else change.id,
        before=named(change.before, change.after),
        after=named(change.after, change.before),
    )


def _more_trains(operations: Sequence[Operation | None]) -> dict[frozenset[str], float]:
    """By link on which their number on a mean day has changed, the most first."""
    growth = defaultdict[frozenset[str], float](float)
    for sign, operation in zip((-1, 1), operations, strict=True):
        for train in (operation.trains or {}).values() if operation else ():
            for hop in pairwise(train.stops):
                growth[frozenset(hop)] += sign * train.share
    return {
        link: round(growth[link], 1)
        for link in sorted(growth, key=lambda link: -abs(growth[link]))
        if round(growth[link], 1)
    }


def _changes(title: str, changes: Sequence[Change], most: int, *, with_kind: bool = False) -> Iterator[str]:
    counts = ", ".join(f"{count:,} {how}" for how, count in Counter(each.how for each in changes).items())
    yield element("h2", f"{title}: {counts or 'no change'}")
    rows = [
        (f"{each.kind} " * with_kind + f"{each.id} {each.how}", each.before, each.after) for each in changes
    ]
    if rows:
        yield table(("", "before", "after"), rows[:most], style="lines")
    if rows[most:]:
        yield element("p", f"And {counted(len(rows) - most, 'other')}, which --json lists.", "quiet")


def _map(
    pictures: Sequence[Picture], trains: Mapping[frozenset[str], float], marked: set[str]
) -> Iterator[str]:
    """Links by the change in their load, and yards that have changed or handle more or less."""
    old, new = ({frozenset(track.ends): track.load for track in picture.tracks} for picture in pictures)
    places = {place.id: place for picture in pictures for place in picture.places}
    tracks = {frozenset(track.ends): track for picture in pictures for track in picture.tracks}
    if not places:
        return
    at = _on_the_page(
        positions(replace(pictures[1], places=list(places.values()), tracks=list(tracks.values())))
    )
    growth = {ends: round(new.get(ends, 0) - old.get(ends, 0), 3) for ends in tracks}
    most = max(map(abs, growth.values()), default=0) or 1
    parts = []
    for ends in sorted(growth, key=lambda ends: abs(growth[ends])):
        (x1, y1), (x2, y2) = map(at.__getitem__, tracks[ends].ends)
        colour, width = (
            (MORE if growth[ends] > 0 else LESS, 1.5 + 5.5 * abs(growth[ends]) / most)
            if growth[ends]
            else (SAME, 1)
        )
        parts.append(
            f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" stroke="{colour}" stroke-width="{width:.1f}"/>'
        )
    weights = [{place.id: place.weight for place in picture.places} for picture in pictures]
    busier = {name: round(weights[1].get(name, 0) - weights[0].get(name, 0), 3) for name in places}
    largest, taken = max(map(abs, busier.values())) or 1, list[tuple[float, float]]()
    names = []
    for name in sorted(places, key=lambda name: (name not in marked, -abs(busier[name]))):
        (x, y), size = at[name], 2 + 5 * math.sqrt(abs(busier[name]) / largest) if busier[name] else 1.5
        colour = MORE if busier[name] > 0 else LESS if busier[name] else "#9aa7b4"
        parts.append(f'<circle cx="{x}" cy="{y}" r="{size:.1f}" fill="{colour}"/>')
        parts += [
            f'<circle cx="{x}" cy="{y}" r="{size + 4:.1f}" fill="none" stroke="{MARK}" stroke-width="1.5"/>'
        ] * (name in marked)
        is_worth = name in marked or busier[name] or len(places) <= MOST_LABELS
        if (
            is_worth
            and len(taken) < MOST_LABELS
            and all(abs(x - a) > 110 or abs(y - b) > 14 for a, b in taken)
        ):
            taken.append((x, y))
            side, anchor = (1, "start") if x < 0.8 * WIDTH else (-1, "end")
            text = escape((places[name].name or name)[:24])
            names.append(
                f'<text x="{x + side * (size + 6):.1f}" y="{y + 4}" text-anchor="{anchor}">{text}</text>'
            )
    for link in [link for link in trains if link in tracks][:MOST_LABELS]:
        x, y = (round((a + b) / 2, 1) for a, b in zip(*map(at.__getitem__, tracks[link].ends), strict=True))
        if all(not -20 < x - a < 110 or abs(y - b) > 12 for a, b in taken):
            taken.append((x, y))
            colour = MORE if trains[link] > 0 else LESS
            names.append(f'<text x="{x}" y="{y + 4}" class="count" fill="{colour}">{trains[link]:+g}</text>')
    yield f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="Map of what changed">'
    yield from (*parts, *names, "</svg>")
    ring = " A ring is a yard whose data changed." * bool(
        marked
    ) + " Numbers are trains more or fewer." * bool(trains)
    yield element(
        "p",
        f"Blue links and yards have more traffic, and orange ones less; the larger, the more so.{ring}",
        "quiet",
    )


def _on_the_page(points: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    xs, ys = zip(*points.values(), strict=True)
    scale = min(
        (WIDTH - 2 * MARGIN) / (max(xs) - min(xs) or 1e-9),
        (HEIGHT - 2 * MARGIN) / (max(ys) - min(ys) or 1e-9),
    )
    middle = (max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2
    return {
        name: (round(WIDTH / 2 + scale * (x - middle[0]), 1), round(HEIGHT / 2 - scale * (y - middle[1]), 1))
        for name, (x, y) in points.items()
    }

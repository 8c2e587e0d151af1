"""A sweep as a picture: a line for each scenario, with a dot for each seed's total."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from itertools import takewhile
from pathlib import Path
from statistics import median
from typing import Any

from railga.errors import refusal
from railga.tables.cells.values import cell_text
from railga.tables.forms.text import read_bytes

Row = Mapping[str, Any]
#: In pixels.
LETTER, LINE, PLOT, FIGURES, TOP = 7, 22, 460, 170, 44
TITLE = "Total by scenario: a dot for each seed, and the median against the first scenario"


def by_scenario(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """The seeds of each scenario, under a label of the values that are not the same in all."""
    names = list(takewhile(lambda name: name != "seed", rows[0])) if rows else []
    varied = [name for name in names if any(row[name] != rows[0][name] for row in rows)]
    groups = defaultdict(list)
    for row in rows:
        parts = (
            f"{name} {cell_text(row[name]) or ('nothing' if name == 'closed' else 'none')}" for name in varied
        )
        groups[", ".join(parts) or "as given"].append(row)
    return groups


def totals_of(rows: Sequence[Row]) -> list[float]:
    return [row["total"] for row in rows if row.get("total") is not None]


def chart_beside(table: Path) -> Path:
    """Nobody has named this file, so it may replace only a chart."""
    path = table.with_suffix(".svg")
    if path.is_file() and TITLE.encode() not in read_bytes(path):
        remedy = "name the chart with --chart"
        raise refusal(path, "is no chart of a sweep, and so is kept", remedy)
    return path


def chart(rows: Sequence[Row]) -> str:
    groups, totals = by_scenario(rows), totals_of(rows) or [0.0]
    margin = 0.06 * (max(totals) - min(totals)) or 0.01 * abs(totals[0]) or 1
    low, high = min(totals) - margin, max(totals) + margin
    left, bottom = 24 + LETTER * max(map(len, groups), default=0), TOP + LINE * len(groups)
    first = next((median(own) for own in map(totals_of, groups.values()) if own), 0)

    def x(total: float) -> float:
        return round(left + PLOT * (total - low) / (high - low), 1)

    def text(at: float, y: float, words: str, anchor: str = "start") -> str:
        return f'<text x="{at}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'

    parts = [text(12, 22, TITLE)]
    for tick in (low + (high - low) * share for share in (0.05, 0.35, 0.65, 0.95)):
        parts.append(f'<path d="M{x(tick)} {TOP - 8}V{bottom}" stroke="#dde3ea"/>')
        parts.append(text(x(tick), bottom + 16, f"{tick:,.{0 if high - low > 20 else 2}f}", "middle"))
    for number, (label, own) in enumerate(groups.items()):
        y, found = TOP + LINE * number + 8, totals_of(own)
        change = f" ({(median(found) - first) / abs(first):+.1%})" if found and first else ""
        parts += [
            f'<path d="M{left} {y}h{PLOT}" stroke="#eef2f6"/>',
            text(left - 10, y + 4, label, "end"),
            text(
                left + PLOT + 10, y + 4, f"{median(found):,.0f}{change}" if found else str(own[0]["status"])
            ),
            *(f'<circle cx="{x(total)}" cy="{y}" r="4.5" fill="#2b6cb0" opacity=".65"/>' for total in found),
        ]
    size = f'width="{left + PLOT + FIGURES}" height="{bottom + 30}"'
    style = 'font-family="sans-serif" font-size="12" fill="#1b2733"'
    body = "\n".join([f'<rect {size} fill="white"/>', *parts])
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>\n{body}\n</svg>\n'

"""A sweep as a picture: each scenario's totals, with a dot for each seed; or cost against the share on time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from itertools import takewhile
from pathlib import Path
from statistics import median
from typing import Any

from railga.errors import refusal
from railga.sweeps.scenarios import TARGET
from railga.tables.cells.values import cell_text
from railga.tables.forms.text import read_bytes

Row = Mapping[str, Any]
#: In pixels.
LETTER, LINE, PLOT, FIGURES, TOP = 7, 22, 460, 170, 44
#: As shares of the axis of totals.
TICKS = (0.05, 0.35, 0.65, 0.95)
TITLE = "Total by scenario: a dot for each seed, and the median against the first scenario"
ON_TIME_TITLE = (
    "Total against the share of cars on time: a dot for each seed, and a line through their medians"
)
COLOURS = ("#2b6cb0", "#c2570c", "#1a7f4b", "#8a3fb0", "#b3264d", "#0b7f8c", "#806400", "#39485a")


def by_scenario(rows: Sequence[Row], but: str = "") -> dict[str, list[Row]]:
    """The seeds of each scenario, under a label of the values that are not the same in all."""
    names = list(takewhile(lambda name: name != "seed", rows[0])) if rows else []
    varied = [name for name in names if name != but and any(row[name] != rows[0][name] for row in rows)]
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
    if path.is_file() and all(title.encode() not in read_bytes(path) for title in (TITLE, ON_TIME_TITLE)):
        remedy = "name the chart with --chart"
        raise refusal(path, "is no chart of a sweep, and so is kept", remedy)
    return path


def _span(values: Sequence[float]) -> tuple[float, float]:
    margin = 0.06 * (max(values) - min(values)) or 0.01 * abs(values[0]) or 1
    return min(values) - margin, max(values) + margin


def _text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'


def _picture(width: float, height: float, parts: Sequence[str]) -> str:
    size, style = (
        f'width="{width}" height="{height}"',
        'font-family="sans-serif" font-size="12" fill="#1b2733"',
    )
    body = "\n".join([f'<rect {size} fill="white"/>', *parts])
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>\n{body}\n</svg>\n'


def chart(rows: Sequence[Row]) -> str:
    measured = [row for row in rows if "on_time" in row]
    return _on_time_chart(measured) if measured else _total_chart(rows)


def _on_time_chart(rows: Sequence[Row]) -> str:
    (low, high), (least, most) = _span(totals_of(rows)), _span([row["on_time"] for row in rows])
    lines, left, bottom = by_scenario(rows, but=TARGET), 90, TOP + 300

    def at(share: float, total: float) -> tuple[float, float]:
        x, y = (share - least) / (most - least), (total - low) / (high - low)
        return round(left + 1.25 * PLOT * x, 1), round(bottom - (bottom - TOP) * y, 1)

    parts, right = [_text(12, 22, ON_TIME_TITLE)], at(most, low)[0]
    step = next((step for step in (0.001, 0.002, 0.005, 0.01, 0.02, 0.05) if (most - least) / step < 9), 0.1)
    for tick in (n * step for n in range(round(1 / step) + 1) if least <= n * step <= most):
        parts.append(f'<path d="M{at(tick, low)[0]} {TOP}V{bottom}" stroke="#dde3ea"/>')
        parts.append(_text(at(tick, low)[0], bottom + 16, f"{100 * tick:.4g}%", "middle"))
    for tick in (low + (high - low) * share for share in TICKS):
        parts.append(f'<path d="M{left} {at(least, tick)[1]}H{right}" stroke="#dde3ea"/>')
        parts.append(
            _text(left - 8, at(least, tick)[1] + 4, f"{tick:,.{0 if high - low > 20 else 2}f}", "end")
        )
    for number, (label, own) in enumerate(lines.items()):
        colour, y = COLOURS[number % len(COLOURS)], bottom + 40 + LINE * number
        medians = sorted(
            at(median(row["on_time"] for row in seeds), median(totals_of(seeds)))
            for seeds in by_scenario(own).values()
        )
        points = " ".join(f"{x},{y}" for x, y in medians)
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        dots = [at(row["on_time"], row["total"]) for row in own] + [(left, y - 4)] * (len(lines) > 1)
        parts += [f'<circle cx="{x}" cy="{y}" r="4.5" fill="{colour}" opacity=".65"/>' for x, y in dots]
        parts += [_text(left + 12, y, label)] * (len(lines) > 1)
    return _picture(right + 30, bottom + 30 + LINE * len(lines) * (len(lines) > 1), parts)


def _total_chart(rows: Sequence[Row]) -> str:
    groups, (low, high) = by_scenario(rows), _span(totals_of(rows) or [0.0])
    left, bottom = 24 + LETTER * max(map(len, groups), default=0), TOP + LINE * len(groups)
    first = next((median(own) for own in map(totals_of, groups.values()) if own), 0)

    def x(total: float) -> float:
        return round(left + PLOT * (total - low) / (high - low), 1)

    parts = [_text(12, 22, TITLE)]
    for tick in (low + (high - low) * share for share in TICKS):
        parts.append(f'<path d="M{x(tick)} {TOP - 8}V{bottom}" stroke="#dde3ea"/>')
        parts.append(_text(x(tick), bottom + 16, f"{tick:,.{0 if high - low > 20 else 2}f}", "middle"))
    for number, (label, own) in enumerate(groups.items()):
        y, found = TOP + LINE * number + 8, totals_of(own)
        change = f" ({(median(found) - first) / abs(first):+.1%})" if found and first else ""
        parts += [
            f'<path d="M{left} {y}h{PLOT}" stroke="#eef2f6"/>',
            _text(left - 10, y + 4, label, "end"),
            _text(
                left + PLOT + 10, y + 4, f"{median(found):,.0f}{change}" if found else str(own[0]["status"])
            ),
            *(f'<circle cx="{x(total)}" cy="{y}" r="4.5" fill="#2b6cb0" opacity=".65"/>' for total in found),
        ]
    return _picture(left + PLOT + FIGURES, bottom + 30, parts)

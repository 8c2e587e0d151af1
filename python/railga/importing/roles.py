"""Guesses at what each table of a planner's files is for, from its headers and from which ids it shares with others."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from pathlib import Path

import numpy as np

from railga.importing.frame import Frame
from railga.tables.cells import is_blank
from railga.tables.matrix import id_or_none
from railga.tables.names import key

#: Of each column, so many distinct values are looked at.
SAMPLE = 50_000
#: The words of a header, or whole headers, that suggest a role; the likeliest first.
_WORDS = {
    "from": "from origin orig source start fromnode frfranode nodea node1 yarda u",
    "to": "to destination dest target end tonode tofranode nodeb node2 yardb v",
    "distance": "distance dist km miles kilometres kilometers length metres meters",
    "cars": "cars wagons wagen carloads tons tonnes tonnen amount volume quantity demand flow weight",
    "lon": "lon longitude lng long x",
    "lat": "lat latitude y",
    "name": "name city town",
    "yard": "yardname yard",
    "id": "id code nodeid nr number",
}
_BOTH_ENDS = ("od", "odpair", "route", "lane")
_NUMERIC = ("distance", "cars", "lon", "lat")


def _tokens(header: str) -> set[str]:
    return {key(header), *(word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", header))}


@dataclass(eq=False)
class Table:
    path: Path
    sheet: str | None
    frame: Frame

    @cached_property
    def values(self) -> dict[str, list[str]]:
        """By header, each value once."""
        return {
            header: list(dict.fromkeys(filter(None, map(id_or_none, cells.values[:SAMPLE]))))
            for header, cells in self.frame.columns.items()
        }

    @property
    def has_lines(self) -> bool:
        return self.frame.shapes is not None and any(self.frame.shapes.values)

    def column(self, role: str) -> str | None:
        for word in _WORDS[role].split():
            for header in self.values:
                if (
                    word in _tokens(header)
                    and self.values[header]
                    and (role not in _NUMERIC or self.is_numeric(header))
                ):
                    return header
        return None

    def columns(self, *roles: str) -> dict[str, str]:
        return {role: header for role in roles if (header := self.column(role))}

    def is_numeric(self, header: str) -> bool:
        return all(re.fullmatch(r"[-+\d.,'eE\s]+", text) for text in self.values[header][:20])

    def unique_columns(self) -> list[str]:
        """The columns in which no value comes twice."""
        filled = {name: int((~cells.mask(is_blank)).sum()) for name, cells in self.frame.columns.items()}
        return [
            name for name, values in self.values.items() if 0 < len(values) >= min(filled[name], SAMPLE - 1)
        ]


@dataclass
class Guess:
    """A section. `keys` are its further keys, and `advice` what the planner should look at."""

    table: Table
    columns: dict[str, str]
    keys: dict[str, object] = field(default_factory=dict)
    advice: list[str] = field(default_factory=list)
    #: The ids of yards or places that it names.
    ends: set[str] = field(default_factory=set)


def guess_roles(tables: Sequence[Table]) -> dict[str, Guess]:
    """By `yards`, `links`, `track`, `places` and `traffic`."""
    found: dict[str, Guess] = {}
    if track := next((table for table in tables if table.has_lines), None):
        ends = track.columns("from", "to")
        found["track"] = Guess(
            track, (ends if len(set(ends.values())) == 2 else {}) | track.columns("distance", "yard")
        )
    rest = [table for table in tables if not table.has_lines]
    journeys = [guess for table in rest if (guess := _journeys(table))]
    links = [guess for guess in journeys if guess.table.column("distance") and "split" not in guess.keys]
    links.sort(key=lambda guess: bool(guess.table.column("cars")))
    if links and not track and (len(journeys) > 1 or not links[0].table.column("cars")):
        found["links"] = links[0]
        links[0].columns |= links[0].table.columns("distance")
    traffic = next((g for g in journeys if g is not found.get("links") and g.table.column("cars")), None)
    others = [table for table in rest if all(table is not guess.table for guess in journeys)]
    if yards := _yards(others, found, traffic):
        found["yards"] = yards
    if traffic:
        found["traffic"] = _as_traffic(traffic)
        known = found.get("yards") or found.get("links")
        if known and 2 * _share(traffic.ends, known.ends) < 1 and (places := _places(others, traffic, known)):
            found["places"] = places
    for role, guess in found.items():
        if where := _where(guess.table, is_traffic=role == "traffic"):
            guess.keys = {"where": where} | guess.keys
    return found


def _share(wanted: Collection[str], among: Iterable[str]) -> float:
    return len(set(among).intersection(wanted)) / max(len(wanted), 1)


def _journeys(table: Table) -> Guess | None:
    """A table whose rows each have two ends."""
    start, end = table.column("from"), table.column("to")
    if start and end and start != end:
        return Guess(table, {"from": start, "to": end}, ends={*table.values[start], *table.values[end]})
    both = (start == end and start) or next((h for h in table.values if key(h) in _BOTH_ENDS), None)
    if both is None and (pair := _alike_columns(table)):
        return Guess(
            table,
            dict(zip(("from", "to"), pair, strict=True)),
            ends={v for h in pair for v in table.values[h]},
        )
    if both is None or not (texts := table.values[both]):
        return None
    split: dict[str, object] = {"column": both, "into": ["origin", "destination"]}
    for separator in (" - ", "->", ">", "-", "/", "_", ":", " "):
        if all(text.count(separator) == 1 for text in texts):
            ends = {part.strip() for text in texts for part in text.split(separator)}
            return Guess(table, {}, {"split": split | {"at": separator}}, ends=ends)
    half = sum(map(str.isdigit, texts[0])) // 2
    pattern = rf"(\d{{{half}}})(\d{{{half}}})"
    if half and all(matches := [re.search(pattern, text) for text in texts]):
        ends = {part for match in matches if match for part in match.groups()}
        return Guess(table, {}, {"split": split | {"pattern": pattern}}, ends=ends)
    return None


def _alike_columns(table: Table) -> tuple[str, str] | None:
    """Two columns that draw on the same names, but differ in most rows."""
    names = [
        header for header, values in table.values.items() if len(values) > 1 and not table.is_numeric(header)
    ]
    for a, b in combinations(names[:20], 2):
        rows = list(
            zip(
                *(
                    table.frame.columns[h].take(np.arange(min(len(table.frame), 200))).listed()
                    for h in (a, b)
                ),
                strict=True,
            )
        )
        if _share(table.values[a], table.values[b]) >= 0.5 and 5 * sum(x == y for x, y in rows) < len(rows):
            return a, b
    return None


def _as_traffic(guess: Guess) -> Guess:
    names, cars = {"from": "origin", "to": "destination"}, guess.table.column("cars") or ""
    guess.columns = {names[role]: header for role, header in guess.columns.items()} | {"cars": cars}
    if _tokens(cars).isdisjoint(("cars", "wagons", "wagen", "carloads")):
        guess.keys["scale"] = {"cars": 1}
        guess.advice.append(f"Set scale to the factor from {cars!r} to cars a day.")
    return guess


def _best_key(tables: Sequence[Table], ends: Collection[str]) -> tuple[Table, str] | None:
    """The column of ids that has most of `ends`; of equals, one with coordinates, and then a short one."""
    ranked = [
        (share, len(table.columns("lon", "lat")), -len(table.frame), table, header)
        for table in tables
        for header in table.unique_columns()
        if (share := _share(ends, table.values[header])) >= 0.5
    ]
    return max(ranked, key=lambda entry: entry[:3])[3:] if ranked else None


def _yards(tables: Sequence[Table], found: dict[str, Guess], traffic: Guess | None) -> Guess | None:
    if "links" in found:
        best = _best_key(tables, found["links"].ends)
    else:
        located = sorted((t for t in tables if len(t.columns("lon", "lat")) == 2), key=lambda t: len(t.frame))
        best = next(
            ((table, table.column("id") or name) for table in located[:1] for name in table.unique_columns()),
            None,
        )
        best = (traffic and _best_key(located[:1], traffic.ends)) or best
    if best is None:
        return None
    table, header = best
    return Guess(table, {"id": header} | table.columns("name", "lon", "lat"), ends=set(table.values[header]))


def _places(tables: Sequence[Table], traffic: Guess, yards: Guess) -> Guess | None:
    if (best := _best_key(tables, traffic.ends)) is None:
        return None
    table, header = best
    named = (name for name, values in table.values.items() if values and _share(values, yards.ends) > 0.9)
    yard = (
        yards.columns["id"]
        if table is yards.table
        else next((name for name in named if name != header), None)
    )
    guess = Guess(table, {"id": header} | ({"yard": yard} if yard else table.columns("lon", "lat")))
    guess.keys = ({} if yard else {"within": 100}) | {"unknown": "drop"}
    guess.advice.append("Traffic whose end has no yard is left out; the account says how much.")
    return guess


def _where(table: Table, *, is_traffic: bool) -> dict[str, list[object]]:
    where: dict[str, list[object]] = {}
    for header, values in table.values.items():
        rail = [value for value in values if key(value) in ("rail", "railway", "train")]
        if rail and len(values) > 1 and len(values) < 12:
            where[header] = [*rail]
        elif key(header) in ("rail", "existing", "active", "open") and set(values) == {"0", "1"}:
            where[header] = [1]
        elif is_traffic and "year" in _tokens(header) and len(values) > 1:
            with suppress(ValueError):
                where[header] = [max(map(int, values))]
    return where

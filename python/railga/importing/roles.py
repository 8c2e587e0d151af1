"""Guesses at what each table of a planner's files is for, from its headers and from which ids it shares with others."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations

from railga.importing.clues import CARS, Table, share, suggests, tokens
from railga.names import key
from railga.tables.cells.weekdays import to_days

_BOTH_ENDS = ("od", "odpair", "route", "lane")
_ENDS = {"from": "origin", "to": "destination"}


@dataclass
class Guess:
    """A section. `keys` are its further keys, and `advice` what the planner should look at."""

    table: Table
    columns: dict[str, str]
    keys: dict[str, object] = field(default_factory=dict)
    advice: list[str] = field(default_factory=list)
    #: The ids of yards or places that it names.
    ends: set[str] = field(default_factory=set)
    #: Why it may well be wrong.
    doubts: list[str] = field(default_factory=list)
    #: Whether only the order of its columns says which end is the origin.
    is_by_order: bool = False


def guess_roles(tables: Sequence[Table]) -> dict[str, Guess]:
    """By `yards`, `links`, `track`, `places`, `traffic` and `trains`."""
    found: dict[str, Guess] = {}
    if track := next((table for table in tables if table.has_lines), None):
        ends = track.columns("from", "to")
        found["track"] = Guess(
            track, (ends if len(set(ends.values())) == 2 else {}) | track.columns("distance", "yard")
        )
    rest = [table for table in tables if not table.has_lines]
    journeys = [guess for table in rest if (guess := _journeys(table) or _between_yards(table, rest))]
    if listed := next(((guess, trains) for guess in journeys if (trains := _as_trains(guess))), None):
        found["trains"] = listed[1]
    if not track and (links := _links(journeys, listed and listed[0])):
        found["links"] = links
    free = [g for g in journeys if g is not found.get("links") and not (listed and g is listed[0])]
    traffic = next((g for g in free if g.table.column("cars")), None) or next(filter(_amounts, free), None)
    others = [table for table in rest if all(table is not guess.table for guess in journeys)]
    if yards := _yards(others, found, traffic):
        found["yards"] = yards
    if traffic:
        if known := found.get("yards") or found.get("links"):
            _prefer_known_ends(traffic, known.ends)
        found["traffic"] = _as_traffic(traffic)
        if known and 2 * share(traffic.ends, known.ends) < 1:
            if places := _places(others, traffic, known):
                found["places"] = places
            else:
                traffic.doubts.append(
                    "most of its ends are not among the yards, and no table says which yard serves them"
                )
    for role, guess in found.items():
        if where := _where(guess, is_traffic=role == "traffic"):
            guess.keys = {"where": where} | guess.keys
        if "distance" in guess.columns and len(rivals := guess.table.candidates("distance")) > 1:
            guess.doubts.append(_one_of(rivals, "a distance", guess.columns["distance"]))
        if numbers := [header for header in guess.table.values if re.fullmatch(r"-?[\d.,]+", header)]:
            guess.doubts.append(
                f"{numbers[0]!r} is an odd header; if the table has none, name its columns in headers"
            )
    return found


def _one_of(rivals: Sequence[str], what: str, taken: str) -> str:
    return f"{' and '.join(map(repr, rivals[:4]))} all name {what}, and only {taken!r} was taken"


def _prefer_known_ends(guess: Guess, yards: Collection[str]) -> None:
    """A table may give each end in several columns, such as its name and its code."""
    if guess.is_by_order or not guess.columns or 2 * share(guess.ends, yards) >= 1:
        return
    values = guess.table.values
    best = {
        role: max(guess.table.candidates(role), key=lambda header: share(values[header], yards))
        for role in _ENDS
    }
    ends = {end for header in best.values() for end in values[header]}
    if best["from"] != best["to"] and 2 * share(ends, yards) >= 1:
        guess.columns, guess.ends = guess.columns | best, ends


def _amounts(guess: Guess) -> list[str]:
    return guess.table.amounts(but=guess.columns.values())


def _links(journeys: Sequence[Guess], trains: Guess | None) -> Guess | None:
    """Without a word for distance, the shorter of two tables of journeys, if it has no word for cars."""
    whole = [guess for guess in journeys if "split" not in guess.keys]
    named = [guess for guess in whole if guess.table.column("distance")]
    named.sort(key=lambda guess: guess is trains or bool(guess.table.column("cars")))
    if named and (len(journeys) > 1 or named[0] is trains or not named[0].table.column("cars")):
        named[0].columns |= named[0].table.columns("distance")
        return named[0]
    plain = [g for g in whole if g is not trains and not g.table.column("cars") and _amounts(g)]
    if len(journeys) < 2 or not plain:
        return None
    links = min(plain, key=lambda guess: len(guess.table.frame))
    links.columns["distance"] = _amounts(links)[0]
    links.doubts.append(f"no header names a distance, and {links.columns['distance']!r} was taken for it")
    return links


def _as_trains(guess: Guess) -> Guess | None:
    """Journeys that have times of day."""
    table, times = guess.table, guess.table.columns("departure", "arrival", "duration")
    clocks = [header for header in table.values if table.has_times(header) and header not in times.values()]
    doubts = []
    if "departure" not in times and clocks:
        # The German "an" is too common a word to suggest an arrival in any column but one of times.
        clocks.sort(key=lambda header: "an" in tokens(header))
        times = dict(zip(("departure", "arrival"), clocks, strict=False)) | times
        doubts.append(f"no header names a departure, and {clocks[0]!r} was taken for it")
    if "departure" not in times or times["departure"] in guess.columns.values():
        return None
    if set(map(key, table.values)) == {"from", "to", "start", "end"}:
        # These are closures.
        return None
    unique = [
        header
        for header in table.unique_columns()
        if header not in (*guess.columns.values(), *times.values())
        and not (_has_days(table, header) and not suggests(header, "id"))
    ]
    name = next((header for header in unique if suggests(header, "id")), None) or next(iter(unique), None)
    if name is None and table.column("cars"):
        return None
    columns = ({"id": name} if name else {}) | {_ENDS[role]: header for role, header in guess.columns.items()}
    columns["departure"] = times["departure"]
    if "arrival" in times:
        columns["arrival"] = times["arrival"]
    if "duration" in times and ("arrival" not in times or table.has_times(times["duration"])):
        columns["link_minutes"] = times["duration"]
        columns.pop("arrival", None)
    if days := next(
        (header for header in table.values if header not in columns.values() and _has_days(table, header)),
        None,
    ):
        columns["days"] = days
    if power := next(
        (header for header in table.values if key(header) in ("locos", "locomotives", "loks")), None
    ):
        columns["locomotives"] = power
    advice = [
        f"Each train takes the shortest way, and runs {'on its days' if days else 'once in every period'}."
    ]
    return Guess(table, columns, dict(guess.keys), advice, guess.ends, doubts)


def _has_days(table: Table, header: str) -> bool:
    """A column of bare numbers has only if its header says so."""
    with suppress(ValueError):
        texts = set(table.values[header])
        is_named = not {"days", "weekdays", "tage", "verkehrstage", "dias", "jours"}.isdisjoint(
            tokens(header)
        )
        read = {text: to_days(text) for text in texts}
        return any(is_named + (len(days) > 1) + (not text.isdecimal()) > 1 for text, days in read.items())
    return False


def _journeys(table: Table) -> Guess | None:
    """A table whose rows each have two ends."""
    start, end = table.column("from"), table.column("to")
    if start and end and start != end:
        return Guess(table, {"from": start, "to": end}, ends={*table.values[start], *table.values[end]})
    both = (start == end and start) or next((h for h in table.values if key(h) in _BOTH_ENDS), None)
    if both is None and (pair := _alike_columns(table)):
        return _by_order(table, pair)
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
        header
        for header, values in table.values.items()
        if len(values) > 1 and not table.is_numeric(header) and table.may_be_ids(header)
    ]
    pairs = combinations(names[:20], 2)
    return next(
        ((a, b) for a, b in pairs if share(table.values[a], table.values[b]) >= 0.5 and table.differ(a, b)),
        None,
    )


def _between_yards(table: Table, tables: Sequence[Table]) -> Guess | None:
    """Two columns whose values are the ids of one other table, as where mines send to ports."""
    headers = [
        h for h, values in table.values.items() if values and table.may_be_ids(h) and not suggests(h, "date")
    ]
    ranked = []
    for other in (other for other in tables if other is not table):
        known = _journeys(other)
        for ids in [known.ends] if known else (set(other.values[name]) for name in other.unique_columns()):
            inside = [header for header in headers if share(table.values[header], ids) >= 0.7]
            # Small numbers are ids by chance, so names and many values count for more.
            inside.sort(key=lambda header: (table.is_numeric(header), -len(table.values[header])))
            if len(inside) > 1 and table.differ(*inside[:2]) and table.amounts(but=inside[:2]):
                ranked.append((sum(len(table.values[header]) for header in inside[:2]), inside[:2]))
    return _by_order(table, max(ranked)[1]) if ranked else None


def _by_order(table: Table, pair: Collection[str]) -> Guess:
    """Two columns of yards, whose headers do not say which is the origin."""
    start, end = sorted(filter(pair.__contains__, table.values), key=lambda header: suggests(header, "to"))
    ends = {*table.values[start], *table.values[end]}
    return Guess(table, {"from": start, "to": end}, ends=ends, is_by_order=True)


def _as_traffic(guess: Guess) -> Guess:
    if (cars := guess.table.column("cars")) is None:
        cars, *others = _amounts(guess)
        also = f"; it could also be {' or '.join(map(repr, others[:3]))}" if others else ""
        guess.doubts.append(f"no header names an amount, and {cars!r} was taken for it{also}")
    elif len(rivals := [h for h in _amounts(guess) if not tokens(h).isdisjoint(CARS.split())]) > 1:
        cars = min(rivals, key=lambda header: (suggests(header, "empty"), header != cars))
        guess.doubts.append(_one_of(rivals, "cars", cars))
    elif tokens(cars).isdisjoint(CARS.split()) and len(rivals := guess.table.candidates("cars")) > 1:
        guess.doubts.append(_one_of(rivals, "an amount", cars))
    if guess.is_by_order:
        guess.doubts.append(f"no header names the origin, and {guess.columns['from']!r} was taken for it")
    guess.columns = {_ENDS[role]: header for role, header in guess.columns.items()} | {"cars": cars}
    if tokens(cars).isdisjoint(CARS.split()):
        guess.keys["scale"] = {"cars": 1}
        guess.advice.append(f"Set scale to the factor from {cars!r} to cars a day.")
    return guess


def _located(guess: Guess) -> Guess:
    """With its table's coordinates."""
    columns, is_projected = guess.table.coordinates()
    guess.columns |= columns
    if is_projected:
        guess.keys["crs"] = ""
        guess.doubts.append(
            f"{columns['lon']!r} and {columns['lat']!r} are not degrees: name their projection in crs, "
            'as in crs = "EPSG:25832"'
        )
    return guess


def _best_key(tables: Sequence[Table], ends: Collection[str]) -> tuple[Table, str] | None:
    """The column of ids that has most of `ends`; of equals, one with coordinates, and then a short one."""
    ranked = [
        (part, len(table.coordinates()[0]), -len(table.frame), table, header)
        for table in tables
        for header in table.unique_columns()
        if (part := share(ends, table.values[header])) >= 0.5
    ]
    return max(ranked, key=lambda entry: entry[:3])[3:] if ranked else None


def _yards(tables: Sequence[Table], found: dict[str, Guess], traffic: Guess | None) -> Guess | None:
    located = sorted(
        (table for table in tables if table.coordinates()[0]), key=lambda table: len(table.frame)
    )
    best = _best_key(tables, found["links"].ends) if "links" in found else None
    if "links" not in found and located:
        best = (traffic and _best_key(located[:1], traffic.ends)) or _own_key(located[0])
    if best is None:
        return None
    table, header = best
    guess = _located(Guess(table, {"id": header} | table.columns("name"), ends=set(table.values[header])))
    if header not in table.unique_columns():
        guess.doubts.append(
            f'values of {header!r} come twice: if those rows are one yard, write repeated = "merge"; '
            "if not, make the id of two columns"
        )
    return guess


def _own_key(table: Table) -> tuple[Table, str] | None:
    """The likeliest column of ids, where no other table tells."""
    texts = [header for header, values in table.values.items() if values and not table.is_numeric(header)]
    unique = table.unique_columns()
    named = table.column("id")
    header = next((h for h in (named, *texts, *unique) if h in unique), None) or named or table.column("name")
    return None if (header := header or next(iter(texts), None)) is None else (table, header)


def _places(tables: Sequence[Table], traffic: Guess, yards: Guess) -> Guess | None:
    if (best := _best_key(tables, traffic.ends)) is None:
        return None
    table, header = best
    named = (name for name, values in table.values.items() if values and share(values, yards.ends) > 0.9)
    yard = (
        yards.columns["id"]
        if table is yards.table
        else next((name for name in named if name != header), None)
    )
    guess = Guess(table, {"id": header, "yard": yard}) if yard else _located(Guess(table, {"id": header}))
    guess.keys |= ({} if yard else {"within": 100}) | {"unknown": "drop"}
    guess.advice.append("Traffic whose end has no yard is left out; the account says how much.")
    return guess


def _where(guess: Guess, *, is_traffic: bool) -> dict[str, list[object]]:
    table, where = guess.table, dict[str, list[object]]()
    years = set(table.candidates("year")).difference(guess.columns.values())
    for header, values in table.values.items():
        rail = [value for value in values if key(value) in ("rail", "railway", "train")]
        if rail and len(values) > 1 and len(values) < 12:
            where[header] = [*rail]
        elif key(header) in ("rail", "existing", "active", "open") and set(values) == {"0", "1"}:
            where[header] = [1]
        elif is_traffic and header in years and len(values) > 1 and table.has_years(header):
            with suppress(ValueError):
                where[header] = [max(map(int, values))]
    return where

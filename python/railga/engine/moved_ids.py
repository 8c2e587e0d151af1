"""Following traffic from a plan's ids to an instance's, where ids are row numbers and the rows have moved.

An instance does not say who chose its ids, so those that count its rows from 1 are taken to be made up.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from railga.engine.entries import Ends, Entries, Entry
from railga.tables.base import InstanceT, PlanT
from railga.verdict import exceeds

#: Rows that go nowhere are numbered and then left out, so the last number may be so many times the count.
MOST_SPREAD = 2
MOST_DIGITS = 9

Test = Callable[[Entry, Any], bool]


@dataclass(frozen=True)
class Moves:
    """By the plan's ids. What is `gone` gets a name that shows its ends, since its id may now be another's."""

    #: The word for a row of traffic.
    kind: str = ""
    followed: dict[str, str] = field(default_factory=dict)
    gone: dict[str, str] = field(default_factory=dict)
    #: Unserved, and not found again.
    forgotten: set[str] = field(default_factory=set)

    def applied(self, entries: Entries[InstanceT, PlanT], plan: PlanT) -> PlanT:
        names = self.followed | self.gone
        return entries.renamed(plan, names, self.forgotten) if names or self.forgotten else plan

    def __str__(self) -> str:
        (old, new), count = next(iter(self.followed.items()), ("", "")), len(self.followed)
        if count == 1:
            return f"1 {self.kind} was followed by its ends to a new id ({old} is now {new})"
        return f"{count:,} {self.kind}s were followed by their ends to new ids ({old} is now {new})"


def find_moves(
    entries: Entries[InstanceT, PlanT],
    instance: InstanceT,
    rows: Sequence[Any],
    plan: PlanT,
    *,
    allow_slips: bool = True,
) -> Moves:
    """With `allow_slips`, entries with other ends than their rows are taken to be faulty unless some id has moved."""
    by_id = {row.id: row for row in rows}
    numbered = [_numbered(by_id, *series) for series in entries.series]
    # The empties that return loads bear their numbers, however few of them there are.
    numbered = [
        found if _counts_rows(numbered[0] if suffix else found) else {}
        for found, (_, suffix) in zip(numbered, entries.series, strict=True)
    ]
    if entries.read is None or not any(numbered):
        return Moves()
    listed, moves, misfits = entries.read(instance, plan), Moves(entries.kind), set()
    for (prefix, suffix), new in zip(entries.series, numbered, strict=True):
        old = _numbered(listed, prefix, suffix) if new else {}
        if all(_fits(entry, new.get(number)) for number, entry in old.items()):
            continue
        partners = _partners(old, new)
        for number, entry in old.items():
            name = f"{prefix}{number}{suffix}"
            if number in partners:
                if partners[number] != number:
                    moves.followed[name] = new[partners[number]].id
            elif entry.is_served:
                shown = [" > ".join(entry.ends or ()), " or ".join(sorted(entry.classes or ()))]
                moves.gone[name] = f"{name} ({', '.join(filter(None, shown)) or 'old'})"
                if number in new and _ends(new[number]) == entry.ends:
                    misfits.add(name)
            else:
                moves.forgotten.add(name)
    if allow_slips and not moves.followed:
        return Moves(gone={name: moves.gone[name] for name in misfits})
    return moves


def _numbered(items: Mapping[str, Any], prefix: str, suffix: str) -> dict[int, Any]:
    found = {}
    for name, item in items.items():
        digits = name.removeprefix(prefix).removesuffix(suffix)
        is_number = digits.isdigit() and digits.isascii() and digits[0] != "0" and len(digits) <= MOST_DIGITS
        if is_number and name == f"{prefix}{digits}{suffix}":
            found[int(digits)] = item
    return dict(sorted(found.items()))


def _counts_rows(numbers: Collection[int]) -> bool:
    return bool(numbers) and max(numbers) <= MOST_SPREAD * (len(numbers) + 1)


def _ends(row: Any) -> Ends:
    return row.origin, row.destination


def _is_allowed(entry: Entry, row: Any) -> bool:
    return entry.classes is None or row.traffic_class in entry.classes


def _suits(entry: Entry, row: Any) -> bool:
    return _is_allowed(entry, row) and (entry.suits is None or entry.suits(row))


def _has_its_cars(entry: Entry, row: Any) -> bool:
    return entry.cars is not None and not exceeds(abs(entry.cars - row.cars), 0) and _suits(entry, row)


def _fits(entry: Entry, row: Any) -> bool:
    return row is not None and entry.ends in (None, _ends(row)) and _suits(entry, row)


def _partners(old: Mapping[int, Entry], new: Mapping[int, Any]) -> dict[int, int]:
    """The new number of each entry that is found again. Entries that are alike keep their order."""
    groups: dict[Ends | None, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for number, entry in old.items():
        groups[entry.ends][0].append(number)
    for number, row in new.items():
        groups[_ends(row)][1].append(number)
    endless, _ = groups.pop(None, ([], []))
    plain: dict[int, int] = {}
    for were, are in groups.values():
        if len(were) == len(are) and all(_suits(old[a], new[b]) for a, b in zip(were, are, strict=True)):
            plain.update(zip(were, are, strict=True))
    order, partners = _Order(plain), {}
    for were, are in groups.values():
        if len(were) == 1 and were[0] in plain:
            partners[were[0]] = are[0]
        elif were:
            partners |= _within_group({a: old[a] for a in were}, {b: new[b] for b in are}, order)
    return partners | _by_place(endless, new.keys() - partners.values(), _Order(partners))


class _Order:
    """Where a row should be now, going by rows that are already found."""

    def __init__(self, partners: Mapping[int, int]) -> None:
        self.partners, self.known = partners, sorted(partners)

    @property
    def is_kept(self) -> bool:
        return all(self.partners[a] < self.partners[b] for a, b in pairwise(self.known))

    def guesses(self, number: int) -> list[int]:
        """By the row before it, and by the row after it."""
        if number in self.partners:
            return [self.partners[number]]
        at = bisect_left(self.known, number)
        shifts = [self.partners[near] - near for near in self.known[max(at - 1, 0) : at + 1]]
        return [number + shift for shift in [0] * (at == 0) + shifts]

    def distance(self, old: int, new: int) -> int:
        return min(abs(new - guess) for guess in self.guesses(old))


def _within_group(old: Mapping[int, Entry], new: Mapping[int, Any], order: _Order) -> dict[int, int]:
    """For entries and rows that all have the same ends."""
    # Traffic changes, so a few equal counts of cars may be chance.
    by_cars = _paired(old, new, order, _has_its_cars)
    if len(by_cars) == min(len(old), len(new)):
        return by_cars
    found = _paired(old, new, order, _suits)
    taken = set(found.values())
    return found | _paired(
        {a: entry for a, entry in old.items() if a not in found},
        {b: row for b, row in new.items() if b not in taken},
        order,
        _is_allowed,
    )


def _paired(old: Mapping[int, Entry], new: Mapping[int, Any], order: _Order, test: Test) -> dict[int, int]:
    """The entries with the least choice choose first."""
    alike: dict[Entry, list[int]] = defaultdict(list)
    for number, entry in old.items():
        alike[entry].append(number)
    by_choice: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for entry, numbers in alike.items():
        by_choice[tuple(number for number, row in new.items() if test(entry, row))] += numbers
    found: dict[int, int] = {}
    for choice in sorted(by_choice, key=len):
        were, taken = sorted(by_choice[choice]), set(found.values())
        are = [number for number in choice if number not in taken]
        if len(were) <= len(are):
            found.update(_in_order(were, are, order.distance))
        else:
            found.update((a, b) for b, a in _in_order(are, were, lambda b, a: order.distance(a, b)))
    return found


def _in_order(
    few: Sequence[int], many: Sequence[int], distance: Callable[[int, int], int]
) -> Iterator[tuple[int, int]]:
    at = 0
    for place, number in enumerate(few):
        last = len(many) - len(few) + place
        while at < last and distance(number, many[at + 1]) < distance(number, many[at]):
            at += 1
        yield number, many[at]
        at += 1


def _by_place(endless: Sequence[int], free: set[int], order: _Order) -> dict[int, int]:
    """An entry that shows no ends can be known only by its neighbours; or, if those are shuffled, by what is left."""
    if not order.is_kept:
        return dict(zip(endless, sorted(free), strict=False))
    found = {}
    for number in endless:
        if places := [guess for guess in order.guesses(number) if guess in free]:
            found[number] = places[0]
            free.remove(places[0])
    return found

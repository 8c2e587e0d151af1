"""A checker's answer, in the same shape for every problem."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, asdict, astuple, dataclass, field
from typing import Generic, Protocol, TypeVar

TOLERANCE = 1e-6
#: What the Rust core allows: a little less, so that rounding never crosses the line.
CORE_TOLERANCE = 0.99e-6
#: The rules that a plan may break only since its volumes or turns are out of date.
REFITTED = {"pieces_short", "pieces_over", "trip_cars", "locomotives", "locomotive_balance", "turn_day"}


def exceeds(value: float, limit: float | None) -> bool:
    # Above a billion, the rounding of a sum can by itself be larger than the tolerance.
    return limit is not None and value - limit > TOLERANCE and value - limit > 1e-14 * limit


def over(amount: float, limit: float | None) -> bool:
    """As the core counts."""
    return limit is not None and amount > limit + CORE_TOLERANCE


class Terms(Protocol):
    """An objective, term by term."""

    @property
    def total(self) -> float: ...

    def as_dict(self) -> dict[str, float]: ...


class _NotCharged(float):
    """0, for a term whose rule the instance does not have."""


NOT_CHARGED: float = _NotCharged()


@dataclass(frozen=True)
class Costs:
    """An objective whose fields are terms that add up."""

    @property
    def total(self) -> float:
        return math.fsum(astuple(self))

    def as_dict(self) -> dict[str, float]:
        """`total`, then the terms that the instance has."""
        terms = asdict(self).items()
        return {
            "total": self.total,
            **{name: cost for name, cost in terms if not isinstance(cost, _NotCharged)},
        }


ObjectiveT = TypeVar("ObjectiveT", bound=Terms, covariant=True)


@dataclass(frozen=True)
class Subject:
    """Something that a breach concerns, such as the `kind` "train" with its `id`. A link's id is "A > B"."""

    kind: str
    id: str


@dataclass(frozen=True)
class Violation:
    """One breach. `rule` is a stable name for programs; `message` says where and by how much.

    The first of its `subjects` is the one that breaks the rule. `amount` is what it has, and `limit` the most or the
    least that it may have.
    """

    rule: str
    message: str
    _: KW_ONLY
    subjects: tuple[Subject, ...] = field(default=(), compare=False)
    amount: float | None = field(default=None, compare=False)
    limit: float | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@dataclass(frozen=True)
class Caution:
    """What a railwayman would question, though no rule is broken. `kind` is a stable name for programs.

    `subject` is the id of a train, block, shipment, trip or yard, and `subject_kind` says which.
    """

    kind: str
    subject_kind: str
    subject: str
    message: str

    def __str__(self) -> str:
        return f"{self.message[:1].upper()}{self.message[1:]}."


class Identified(Protocol):
    @property
    def id(self) -> str: ...


RowT = TypeVar("RowT", bound=Identified)


def first_of_each(rows: Iterable[RowT]) -> dict[str, RowT]:
    """By id. Where a plan repeats one, its first entry counts."""
    found: dict[str, RowT] = {}
    for row in rows:
        found.setdefault(row.id, row)
    return found


#: An id; or for a link, its ends.
_Name = str | tuple[str, str]


def breach(
    rule: str,
    message: str,
    amount: float | None = None,
    limit: float | None = None,
    /,
    **named: _Name | list[str],
) -> Violation:
    """Each keyword is a kind of subject."""
    subjects = dict.fromkeys(
        Subject(kind, " > ".join(name) if isinstance(name, tuple) else name)
        for kind, names in named.items()
        for name in (names if isinstance(names, list) else [names])
    )
    amount, limit = (None if value is None else float(value) for value in (amount, limit))
    return Violation(rule, message, subjects=tuple(subjects), amount=amount, limit=limit)


def above(rule: str, said: str, amount: float, limit: float | None, /, **named: _Name) -> list[Violation]:
    """A breach if `amount` exceeds `limit`. `said` has braces in its place, after all of the user's own text."""
    if not exceeds(amount, limit):
        return []
    before, after = said.rsplit("{}", 1)
    return [breach(rule, f"{before}{amount:.12g}{after}; the limit is {limit:.12g}", amount, limit, **named)]


def repeats(kind: str, table: str, listed: Iterable[Identified]) -> Iterator[Violation]:
    """Each id that a table of a plan has more than once."""
    counts = Counter([row.id for row in listed])
    return (_repeated(kind, table, name) for name, times in counts.items() if times > 1)


def _repeated(kind: str, table: str, name: str) -> Violation:
    return breach("repeated_id", f"{name} is in the plan's {table} more than once", **{kind: name})


def listing(kind: str, known: Iterable[Identified], listed: Iterable[Identified]) -> Iterator[Violation]:
    """The rows of a plan whose `id` is not among the instance's, or is repeated."""
    ids = {row.id for row in known}
    for name, times in Counter([row.id for row in listed]).items():
        if name not in ids:
            yield breach(f"unknown_{kind}", f"{kind} {name} is not in the instance", **{kind: name})
        if times > 1:
            yield _repeated(kind, f"{kind}s", name)


class _NoFigures(dict[str, float]):
    """A default that the class can hold, so that a verdict which was pickled without figures has it too."""

    def __hash__(self) -> int:  # type: ignore[override]
        return 0


@dataclass(frozen=True)
class Verdict(Generic[ObjectiveT]):
    """What a plan costs, and every rule that it breaks; with the figures and cautions that its problem has."""

    objective: ObjectiveT
    violations: tuple[Violation, ...] = ()
    _: KW_ONLY
    figures: Mapping[str, float] = field(default=_NoFigures(), compare=False, repr=False)
    cautions: tuple[Caution, ...] = field(default=(), compare=False, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def as_dict(self) -> dict[str, object]:
        return {
            "feasible": self.feasible,
            "objective": self.objective.as_dict(),
            "violations": [asdict(v) | {"subjects": list(map(asdict, v.subjects))} for v in self.violations],
            "figures": dict(self.figures),
            "cautions": list(map(asdict, self.cautions)),
        }


def confirm(verdict: Verdict[Terms], total: float) -> None:
    """For a plan of our own, which must be feasible at the total that we claim."""
    wrong = [str(violation) for violation in verdict.violations]
    if not math.isclose(verdict.objective.total, total, rel_tol=1e-7, abs_tol=1e-6):
        wrong.append(f"it costs {verdict.objective.total}, not {total}")
    if wrong:
        raise RuntimeError(
            f"a fault in railga itself, please report it: its plan fails the checker: {wrong[:3]}"
        )

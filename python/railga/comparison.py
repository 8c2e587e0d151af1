"""What differs between two plans of one problem, in the same shape for every problem."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from railga.verdict import Verdict


@dataclass(frozen=True)
class Change:
    """`kind` is what changed, such as "train", and `how` is a word such as "added". The texts may be empty."""

    kind: str
    how: str
    id: str
    before: str = ""
    after: str = ""


def added_and_dropped(kind: str, old: Collection[str], new: Collection[str]) -> Iterator[Change]:
    yield from (Change(kind, "added", name) for name in sorted(set(new) - set(old)))
    yield from (Change(kind, "dropped", name) for name in sorted(set(old) - set(new)))


def rerouted(
    kind: str, old: Mapping[str, Sequence[str]], new: Mapping[str, Sequence[str]], joint: str = " > "
) -> Iterator[Change]:
    """The items whose ways differ. One without a way is not served."""
    for name in dict.fromkeys([*old, *new]):
        was, now = tuple(old.get(name, ())), tuple(new.get(name, ()))
        if was != now:
            how = "rerouted" if was and now else "now served" if now else "no longer served"
            yield Change(kind, how, name, joint.join(was), joint.join(now))


@dataclass(frozen=True)
class Comparison:
    """Read `warnings` first: they say when a plan was not made for the instance on which it is costed.

    `inputs` are what differs between the instances, where each plan has its own. If they were simulated,
    `on_time` has the share `before` and `after`, its `change`, and the `low` and `high` of that.
    """

    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    before: Verdict[Any]
    after: Verdict[Any]
    changes: tuple[Change, ...]
    inputs: tuple[Change, ...] = field(default=(), kw_only=True)
    on_time: Mapping[str, float] | None = field(default=None, kw_only=True)
    #: For its page: each instance with its plan, and what to call the two.
    _sides: tuple[tuple[Any, Any, str], ...] = field(default=(), init=False, compare=False, repr=False)

    @property
    def difference(self) -> dict[str, float]:
        """By term, the second plan's cost less the first's."""
        old, new = self.before.objective.as_dict(), self.after.objective.as_dict()
        return {term: new.get(term, 0.0) - old.get(term, 0.0) for term in new | old}

    def as_dict(self) -> dict[str, object]:
        return {
            "warnings": list(self.warnings),
            "inputs": [asdict(change) for change in self.inputs],
            "before": self.before.as_dict(),
            "after": self.after.as_dict(),
            "difference": self.difference,
            **({} if self.on_time is None else {"on_time": dict(self.on_time)}),
            "changes": [asdict(change) for change in self.changes],
        }

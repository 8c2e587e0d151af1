"""What differs between two plans of one instance, in the same shape for every problem."""

from dataclasses import asdict, dataclass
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


@dataclass(frozen=True)
class Comparison:
    before: Verdict[Any]
    after: Verdict[Any]
    changes: tuple[Change, ...]

    @property
    def difference(self) -> dict[str, float]:
        """By term, the second plan's cost less the first's."""
        old = self.before.objective.as_dict()
        return {term: value - old[term] for term, value in self.after.objective.as_dict().items()}

    def as_dict(self) -> dict[str, Any]:
        return {
            "before": self.before.as_dict(),
            "after": self.after.as_dict(),
            "difference": self.difference,
            "changes": [asdict(change) for change in self.changes],
        }

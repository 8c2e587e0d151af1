"""Lines that the summaries of several problems share."""

from collections.abc import Iterable, Mapping

MOST_UNSERVED_SHOWN = 8
MOST_NAMED = 5
NO_REASON = "no reason given"


def unserved_lines(kind: str, reasons: Mapping[str, str | None]) -> list[str]:
    lines = [
        f"Unserved {name}: {why or NO_REASON}" for name, why in list(reasons.items())[:MOST_UNSERVED_SHOWN]
    ]
    if len(reasons) > MOST_UNSERVED_SHOWN:
        lines.append(
            f"... and {len(reasons) - MOST_UNSERVED_SHOWN:,} more unserved {kind}s, listed in the plan"
        )
    return lines


def idle_part(kind: str, names: Iterable[str], why: str) -> list[str]:
    """A line on some entries of a lock that have no effect, if there are any."""
    listed = list(dict.fromkeys(names))
    more = f" and {len(listed) - MOST_NAMED:,} more" if len(listed) > MOST_NAMED else ""
    subject = f"{kind}{'s' * (len(listed) > 1)} {', '.join(listed[:MOST_NAMED])}{more}"
    return [f"the lock has no effect on {subject}: {why}"] if listed else []

"""Lines that the summaries of several problems share."""

from collections.abc import Mapping

MOST_UNSERVED_SHOWN = 8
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

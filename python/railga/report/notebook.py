"""A result as a notebook shows it."""

from collections.abc import Iterable
from html import escape


def summary_html(terms: dict[str, float], gap: float | None, lines: Iterable[str]) -> str:
    total = terms.pop("total")
    widest = max(map(abs, terms.values())) or 1
    bar = '<div style="height:.8em;background:#2b6cb0;width:{:.0f}px"></div>'
    rows = "".join(
        f'<tr><td style="text-align:left">{name.replace("_", " ")}</td><td>{value:,.2f}</td>'
        f"<td>{bar.format(160 * abs(value) / widest)}</td></tr>"
        for name, value in terms.items()
    )
    within = "" if gap is None else f", within {gap:.2%} of optimal"
    text = "<br>".join(map(escape, lines))
    body = f"<b>Total {total:,.2f}{within}</b><p>{text}</p><table>{rows}</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

"""A result as a notebook shows it."""

from html import escape
from typing import Any

from railga import registry
from railga.result import Result


def result_html(result: Result[Any, Any]) -> str:
    terms = result.objective.as_dict()
    total = terms.pop("total")
    widest = max(map(abs, terms.values())) or 1
    bar = '<div style="height:.8em;background:#2b6cb0;width:{:.0f}px"></div>'
    rows = "".join(
        f'<tr><td style="text-align:left">{name.replace("_", " ")}</td><td>{value:,.2f}</td>'
        f"<td>{bar.format(160 * abs(value) / widest)}</td></tr>"
        for name, value in terms.items()
    )
    gap = "" if result.gap is None else f", within {result.gap:.2%} of optimal"
    lines = [
        *registry.find(result.instance.problem).summarise(result.instance, result.plan),
        *result.warnings,
        *result.notes[:8],
        f"Method {result.method}, {result.seconds:.1f} s, stop reason {result.stop_reason}.",
    ]
    text = "<br>".join(map(escape, lines))
    body = f"<b>Total {total:,.2f}{gap}</b><p>{text}</p><table>{rows}</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

"""Pages for paper: plain HTML with no script. Users' text is escaped wherever it enters."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

#: A cell with no more letters is kept on one line.
SHORT = 12


def element(tag: str, text: str, style: str = "") -> str:
    return f"<{tag}{f' class={style}' * bool(style)}>{escape(text)}</{tag}>"


def table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], numbers: Iterable[int] = (), style: str = ""
) -> str:
    """A column with nothing in it is left out. Those of `numbers`, and those that hold any, are set to the right."""
    listed = list(rows)
    if not listed:
        return element("p", "None.", "quiet")
    shown = [n for n in range(len(headers)) if any(row[n] not in (None, "") for row in listed)]
    right = {*numbers, *(n for n in shown if any(isinstance(row[n], int | float) for row in listed))}

    def cell(value: object, place: int) -> str:
        text = "" if value is None else f"{value:,.10g}" if isinstance(value, int | float) else str(value)
        return element("td", text, "number" if place in right else "short" * (len(text) <= SHORT))

    head = "".join(
        element("th", headers[n][:1].upper() + headers[n][1:].replace("_", " "), "number" * (n in right))
        for n in shown
    )
    body = "\n".join(f"<tr>{''.join(cell(row[n], n) for n in shown)}</tr>" for row in listed)
    return f"<table{f' class={style}' * bool(style)}><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>"


def document(title: str, articles: Iterable[Iterable[str]], style: str = "") -> str:
    """Each article begins a new sheet."""
    rules = (files("railga.report") / "assets" / "print.css").read_text("utf-8")
    body = "\n".join("<article>\n" + "\n".join(parts) + "\n</article>" for parts in articles)
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">\n"""
        f"{element('title', title)}\n<style>{rules}</style>\n</head>\n"
        f"<body{f' class={style}' * bool(style)}>\n{body}\n</body>\n</html>\n"
    )

"""ES modules as one script, since a page that is one file can load no other."""

import re
from importlib.resources.abc import Traversable

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./([\w.]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|function|class) (\w+))", re.MULTILINE)


def bundle(folder: Traversable, entry: str) -> str:
    """Each module keeps a scope of its own. It may import names, and export its declarations."""
    parts: dict[str, str] = {}

    def add(name: str) -> None:
        text = (folder / name).read_text("utf-8")
        for _, other in _IMPORT.findall(text):
            if other not in parts:
                add(other)
        body = _EXPORT.sub("", _IMPORT.sub(r'const \1 = modules["\2"];', text))
        parts[name] = (
            f'modules["{name}"] = (() => {{\n{body}return {{ {", ".join(_EXPORT.findall(text))} }};\n}})();\n'
        )

    add(entry)
    return "const modules = {};\n" + "".join(parts.values())

"""JSON Schemas of the `railga/1` files, made from the same declarations that the readers use."""

from typing import Any, get_args, get_origin

from pydantic import TypeAdapter

from railga.tables.base import BaseInstance, BasePlan
from railga.tables.forms.json_form import FORMAT
from railga.tables.schema import Column, columns_of

Schema = dict[str, Any]
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum"}


def json_schema(declared: type[BaseInstance | BasePlan], title: str) -> Schema:
    """The schema of an instance or plan class. It describes clean files; the readers forgive more."""
    body = _object(declared)
    body["properties"] = {
        "format": {"const": FORMAT},
        "problem": {"const": declared.problem},
        **body["properties"],
    }
    body["required"] = ["format", "problem", *body["required"]]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title, **body}


def _object(declared: type) -> Schema:
    columns = columns_of(declared)
    return {
        "type": "object",
        "properties": {column.header: _property(column) for column in columns},
        "required": [column.header for column in columns if column.required],
    }


def _property(column: Column) -> Schema:
    if column.field == "parameters":
        return _object(column.hint) | {"additionalProperties": False}
    found = {"type": "array", "items": _object(column.row_type)} if column.row_type else _cell(column.hint)
    if not column.required and "enum" not in found:
        found["type"] = [*([found["type"]] if isinstance(found["type"], str) else found["type"]), "null"]
    return found


def _cell(hint: Any) -> Schema:
    inner = get_args(hint)[0] if get_args(hint) else None
    if get_origin(inner) is tuple:
        return {"type": "array", "items": _cell(get_args(inner)[0])}
    if inner is str:
        return {"type": ["string", "number"]}
    return {_BOUNDS.get(name, name): value for name, value in TypeAdapter(hint).json_schema().items()}

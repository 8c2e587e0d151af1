"""Another program's way to lay out an instance and its plans."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic

from railga.tables.base import InstanceT, PlanT
from railga.tables.forms.text import ReadOptions


@dataclass(frozen=True, kw_only=True)
class Layout(Generic[InstanceT, PlanT]):
    """A folder for the instance, and a JSON document for a plan. Plans need an instance read from such a folder."""

    name: str
    holds_instance: Callable[[Path], bool]
    #: Takes the folder, how to read text, and the parameters that override its own.
    read: Callable[[Path, ReadOptions, Mapping[str, object]], InstanceT]
    #: Raises `InputError` unless plans of the instance can be laid out. It may do ahead the work that no plan changes.
    prepare: Callable[[InstanceT], object]
    holds_plan: Callable[[Mapping[str, Any]], bool]
    #: Takes the document and its place.
    read_plan: Callable[[InstanceT, Mapping[str, Any], str], PlanT]
    plan_text: Callable[[InstanceT, PlanT], str]

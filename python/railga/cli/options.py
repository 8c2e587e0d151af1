"""The arguments and options that several commands share."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import railga
from railga import registry
from railga.errors import Fault, InputError, shown

if TYPE_CHECKING:
    from railga.settings import Settings
    from railga.tables import BaseInstance, BasePlan

InstancePath = Annotated[
    Path,
    Argument(metavar="INSTANCE", help="A folder of CSV files, a workbook, a JSON file or a RAS 2011 file."),
]
PlanPath = Annotated[
    Path, Argument(metavar="PLAN", help="A plan or a plan book: JSON, a workbook or a folder.")
]
ProblemName = Annotated[str, Argument(metavar="PROBLEM", help=f"One of: {', '.join(registry.names())}.")]
Target = Annotated[
    Path, Option("--output", "-o", metavar="TARGET", help="A .json, .xlsx, .xls or .ods file, or a folder.")
]
Overrides = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Override a parameter. May be repeated.")
]
Decimal = Annotated[str | None, Option(metavar=".|,", help="The decimal mark, where a file leaves it open.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1250.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds to spend, set-up included.")]
Threads = Annotated[int | None, Option(metavar="N", help="Threads to use. Default: every core.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random choices.")]
MethodName = Annotated[
    str, Option(metavar="NAME", help="auto, mip, or the paper's: ga, basic-ss or dynamic-ss.")
]
Iterations = Annotated[int | None, Option(metavar="N", help="Steps, or generations, to run.")]
Config = Annotated[Path | None, Option(metavar="TOML", help="A file of search settings.")]
Bounded = Annotated[bool, Option("--bound", help="Also prove how far from optimal the plan can be.")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler, as tcp://HOST:PORT; or local.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Refit = Annotated[bool, Option("--refit", help="Let the plan's volumes follow the instance's traffic.")]
Simulated = Annotated[bool, Option("--simulate", help="Also show the change in the share of cars on time.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]


def assignments(texts: list[str] | None, flag: str) -> dict[str, str]:
    texts = texts or []
    if wrong := [text for text in texts if "=" not in text]:
        raise InputError(Fault(source=flag, value=shown(text), message="is not NAME=VALUE") for text in wrong)
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}


def read_instance(
    path: Path, overrides: list[str] | None, decimal: str | None, encoding: str | None
) -> BaseInstance:
    from railga.files.reading import read

    return read(path, parameters=assignments(overrides, "--set"), decimal=decimal, encoding=encoding)


def read_plan(
    path: Path, instance: BaseInstance, decimal: str | None, encoding: str | None, refit: bool
) -> BasePlan:
    plan = railga.read_plan(path, instance=instance, decimal=decimal, encoding=encoding)
    return railga.refit(instance, plan) if refit else plan


def read_settings(instance: BaseInstance, method: str, config: Path | None) -> Settings:
    from railga.settings import read_config

    problem = registry.problem_of(instance)
    chosen = problem.method(method)
    given = read_config(config, method, problem.methods) if config else None
    try:
        return chosen.settings(given)
    except InputError as error:
        raise InputError(replace(fault, source=str(config)) for fault in error.faults) from None

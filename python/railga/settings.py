"""Search settings: their common base, those of the shared searches, and the `--config` file."""

import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from railga.errors import Fault, InputError, refusal, shown
from railga.names import suggestion

Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Temperature = Annotated[float, Field(ge=1e-9, le=1e9, strict=True)]
Rate = Share | tuple[Share, Share]
Whole = Annotated[int, Field(ge=0, le=10**9, strict=True)]
Positive = Annotated[int, Field(ge=1, le=10**9, strict=True)]
Population = Annotated[int, Field(ge=2, le=100_000, strict=True)]


class Settings(BaseModel):
    """The settings of one method. Wrong ones raise an `InputError` that lists them all."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            faults: dict[str, Fault] = {}
            for detail in error.errors():
                name = str(detail["loc"][0]) if detail["loc"] else ""
                text = detail["msg"].removeprefix("Value error, ").replace("Input ", "")
                if detail["type"] == "extra_forbidden":
                    remedy = suggestion(name, type(self).model_fields)
                    fault = Fault(value=shown(name), message="is not a setting", remedy=remedy)
                else:
                    fault = Fault(message=f"{name} = {shown(values[name])} {text}" if name else text)
                faults.setdefault(name, fault)
            raise InputError(faults.values()) from None

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle may be older than some of the settings."""
        defaults = {name: field.default for name, field in type(self).model_fields.items()}
        super().__setstate__(state | {"__dict__": defaults | state["__dict__"]})


class GeneticSettings(Settings):
    """A rate is a number, or a pair between which it climbs while the best cost stands still."""

    population: Population = 40
    selection: Literal["tournament", "roulette"] = "tournament"
    tournament: Annotated[int, Field(ge=1, le=1000, strict=True)] = 2
    elites: Whole = 1
    crossover_rate: Rate = (0.6, 0.9)
    mutation_rate: Rate = (0.05, 0.1)
    patience: Positive = 50
    restart: bool = True
    max_generations: Positive = 10**9

    @property
    def crossover_range(self) -> tuple[float, float]:
        return _ends(self.crossover_rate)

    @property
    def mutation_range(self) -> tuple[float, float]:
        return _ends(self.mutation_rate)

    @model_validator(mode="after")
    def _leaves_room_for_children(self) -> Self:
        if self.population and self.elites >= self.population:
            raise ValueError(f"elites = {self.elites} should be less than population = {self.population}")
        return self


GeneticT = TypeVar("GeneticT", bound=GeneticSettings)


class AutoSettings(Settings):
    """The settings of `method="auto"`. Temperatures are multiples of the instance's typical cost."""

    population: Annotated[int, Field(ge=1, le=1000, strict=True)] | None = None
    founding_share: Annotated[float, Field(gt=0, le=0.9, strict=True)] = 0.4
    start_temperature: Temperature = 0.5
    graft_temperature: Temperature = 0.12
    end_temperature: Temperature = 0.007
    count_steps: Annotated[bool, Field(strict=True)] = False


def with_defaults(settings: GeneticT, **values: object) -> GeneticT:
    """With these values for the settings that are `None`."""
    return settings.model_copy(
        update={name: value for name, value in values.items() if getattr(settings, name) is None}
    )


def _ends(rate: float | tuple[float, float]) -> tuple[float, float]:
    return rate if isinstance(rate, tuple) else (rate, rate)


#: tomllib takes time and memory by the square of a key's parts, and a kilobyte for each table.
MOST_KEY_PARTS, MOST_NESTING, MOST_TABLES, LONGEST_WORD, MOST_MEGABYTES = 16, 32, 50_000, 1000, 16
#: A comment, a string, a mark or a long word. A string need not end, so that no text is looked at twice.
_TOML_TOKEN = re.compile(
    r"#[^\n]*+"
    r'|"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|(?P<mark>[][{}.,=\n])"
    rf"|(?<!\w)(?P<word>\w{{{LONGEST_WORD + 1}}})",
    re.DOTALL,
)


def read_toml(path: Path, remedy: str) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_MEGABYTES * 2**20 + 1)
        if len(data) > MOST_MEGABYTES * 2**20:
            message = f"is over {MOST_MEGABYTES} MB"
            raise refusal(path, message, "give a TOML file of settings, not data")
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        _refuse_excess(text, path)
        return tomllib.loads(text)
    except InputError:
        raise
    except OSError as error:
        raise refusal(path, f"cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise refusal(path, f"is not TOML: {error}", remedy) from None


def _refuse_excess(text: str, path: Path) -> None:
    """Before it is parsed, in one pass."""
    dots = depth = tables = 0
    for token in _TOML_TOKEN.finditer(text):
        if mark := token["mark"]:
            depth = max(depth + (mark in "[{") - (mark in "]}"), 0)
            tables += (mark in "[{") + dots * (mark in "=]")
            dots = dots + 1 if mark == "." else 0
        if dots >= MOST_KEY_PARTS:
            excess = f"a key of over {MOST_KEY_PARTS} parts", "shorten it, or put text with dots in quotes"
        elif depth > MOST_NESTING:
            excess = f"lists or tables over {MOST_NESTING} deep", "close the brackets that are open"
        elif tables > MOST_TABLES:
            excess = f"over {MOST_TABLES:,} lists and tables so far", "keep data in files of its own"
        elif token["word"]:
            excess = f"a name or number of over {LONGEST_WORD:,} characters", "shorten it"
        else:
            continue
        line = text.count("\n", 0, token.start()) + 1
        raise refusal(f"{path}, line {line}", f"has {excess[0]}", excess[1])


def read_config(path: Path, method: str, methods: Collection[str]) -> Mapping[str, object]:
    """A TOML file's settings for `method`: its top-level keys, then those of the table named after it."""
    document = read_toml(path, "write lines such as `population = 40`, and save as UTF-8")
    tables = {name: value for name, value in document.items() if isinstance(value, dict)}
    if unknown := [name for name in tables if name not in methods]:
        raise InputError(
            Fault(
                source=str(path),
                value=f"[{name}]",
                message="is not a method",
                remedy=suggestion(name, methods),
            )
            for name in unknown
        )
    return {name: value for name, value in document.items() if name not in tables} | tables.get(method, {})

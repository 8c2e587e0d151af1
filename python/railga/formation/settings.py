"""The search settings of train formation. docs/formation.md explains each."""

from typing import Annotated, Literal

from pydantic import Field

from railga.settings import GeneticSettings, Population, Positive, Rate, Settings, Share, Whole


class GaSettings(GeneticSettings):
    """The settings of `method="ga"`. Those that are `None` take the paper's calibration for the instance's case."""

    population: Population | None = None  # type: ignore[assignment]
    selection: Literal["tournament", "roulette"] = "roulette"
    crossover_rate: Rate | None = None  # type: ignore[assignment]
    mutation_rate: Rate = 1.0
    gene_mutation_rate: Share | None = None
    patience: Positive = 200
    max_generations: Positive = 1000
    max_itineraries: Annotated[int, Field(ge=1, le=60_000, strict=True)] = 16
    penalty: Annotated[float, Field(ge=0, le=1e9, strict=True)] = 3.0
    local_steps: Whole | None = None


class MipSettings(Settings):
    """The settings of `method="mip"`."""

    max_variables: Positive = 100_000

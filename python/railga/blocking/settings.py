"""The search settings of blocking. docs/blocking.md explains each."""

from typing import Annotated, Literal

from pydantic import Field

from railga.settings import GeneticSettings, Population, Positive, Rate, Settings, Share, Whole


class GaSettings(GeneticSettings):
    """The settings of `method="ga"`, which without `repair` is the paper's. Those that are `None` follow from that."""

    population: Population | None = None  # type: ignore[assignment]
    selection: Literal["tournament", "roulette"] | None = None  # type: ignore[assignment]
    elites: Whole = 5
    crossover_rate: Rate = 0.7
    mutation_rate: Rate = 1.0
    gene_mutation_rate: Share | None = None
    max_generations: Positive = 5000
    max_paths: Annotated[int, Field(ge=1, le=60_000, strict=True)] = 30
    feasible_founders: Whole = 5
    penalty: Annotated[float, Field(ge=0, le=1e9, strict=True)] = 10.0
    repair: Annotated[bool, Field(strict=True)] = True
    local_steps: Whole | None = None


class MipSettings(Settings):
    """The settings of `method="mip"`."""

    formulation: Literal["auto", "path", "node-arc"] = "auto"
    max_variables: Positive = 400_000

"""The search settings of corridor routing. docs/corridor.md explains each."""

from typing import Annotated, Literal

from pydantic import Field

from railga.settings import GeneticSettings, Population, Positive, Rate, Settings, Share


class GaSettings(GeneticSettings):
    """The settings of `method="ga"`, with the paper's defaults where it gives any."""

    population: Population = 100
    founders_per_member: Annotated[int, Field(ge=1, le=100, strict=True)] = 5
    selection: Literal["tournament", "roulette"] = "roulette"
    crossover_rate: Rate = 0.8
    mutation_rate: Rate = 1.0
    flow_mutation_rate: Share = 0.01
    patience: Positive = 300
    max_generations: Positive = 2000


class MipSettings(Settings):
    """The settings of `method="mip"`."""

    max_variables: Positive = 400_000

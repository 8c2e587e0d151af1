from typing import Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from railga.job import Budget
from railga.train_design.network import Arrays
from railga.train_design.settings import DecodeSettings, GaSettings

__all__ = ["CHECKED", "VERSION", "TrainDesign"]

_Plan: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32]]

VERSION: str
CHECKED: bool

@final
class TrainDesign:
    def __new__(cls, arrays: Arrays, more_paths: list[tuple[int, list[int]]], threads: int) -> Self: ...
    def routes(self) -> list[tuple[int, list[int]]]: ...
    def decode(self, order: list[int], settings: DecodeSettings) -> tuple[_Plan, float]: ...
    def quotes(self, plan: _Plan, blocks: list[int], seconds: float) -> list[float]: ...
    def evolve(self, budget: Budget, settings: GaSettings) -> tuple[_Plan, float, str]: ...

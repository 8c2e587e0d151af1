import math
import re
from dataclasses import replace

import matplotlib
import numpy as np
import pytest

import railga
from railga.report.positions import positions
from railga.train_design import Block, Instance, Plan
from railga.train_design.evaluation import Evaluation
from railga.train_design.picture import depict
from tests.conftest import ROOT

matplotlib.use("agg")
INSTANCE = railga.generate("train-design", yards=40, blocks=30)


def test_the_plots_show_the_result():
    result = railga.solve(INSTANCE, iterations=2000, bound=True)
    train = result.plan.trains[0]
    assert len(railga.plot.network(result, ("train", train.id)).lines) == len(INSTANCE.links) + 1
    assert [label.get_text() for label in railga.plot.loads(result, train.id).get_xticklabels()] == list(
        train.stops
    )
    assert sum(bar.get_width() for bar in railga.plot.costs(result).patches) == pytest.approx(
        result.objective.total
    )
    best, bound = railga.plot.convergence(result).lines
    assert (best.get_ydata()[-1], bound.get_ydata()[0]) == pytest.approx(
        (result.objective.total, result.bound)
    )
    with pytest.raises(railga.InputError, match="is not a train"):
        railga.plot.loads(result, "nonesuch")


def test_the_notebook_display_has_the_total_and_escapes_names():
    blocks = [Block("<b>", "Y1", "Y2", 1, 1e9, 1)]
    result = railga.solve(Instance(**INSTANCE.tables() | {"blocks": blocks}, parameters=INSTANCE.parameters))
    assert "Total 5,000.00" in result._repr_html_()
    assert "Missed &lt;b&gt;" in result._repr_html_()


@pytest.mark.parametrize("known", [0, 1, 20])
def test_the_layout_respects_distances(known):
    yards = [
        yard if n < known else replace(yard, lon=None, lat=None) for n, yard in enumerate(INSTANCE.yards)
    ]
    at = positions(
        depict(
            Evaluation(
                Instance(**INSTANCE.tables() | {"yards": yards}, parameters=INSTANCE.parameters), Plan()
            )
        )
    )
    ratios = [math.dist(at[link.origin], at[link.destination]) / link.distance for link in INSTANCE.links]
    assert np.std(ratios) < 0.3 * np.mean(ratios)


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.DOTALL)
    names = {}
    with pytest.warns(railga.InputWarning) as caught:
        for code in blocks:
            # Steps in place of seconds, so that the plans can be repeated.
            exec(re.sub(r"time_limit=\d+", "iterations=10_000", code), names)
    assert [str(w.message)[:18] for w in caught if w.category is railga.InputWarning] == [
        "these were assumed"
    ]
    assert len(names["sheets"]["trip_times"].query("shipment == 'PTH-WND'")) > 0
    assert len(blocks) >= 6
    assert (tmp_path / "report.html").exists()
    assert 0 < len(names["comparison"].changes) < 20

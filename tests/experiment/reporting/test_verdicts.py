from pathlib import Path

import pytest

from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.findings import findings
from pitchprior.experiment.reporting.verdicts import reach
from pitchprior.experiment.tracking.record import Record

TWO_GROUPS = [56, 60, 82, 83, 84, 85, 86, 87, 88]


@pytest.mark.parametrize(
    ("published", "verdict"),
    [
        (84, "typical"),
        (86.9, "typical"),
        (59, "possible"),
        (88.9, "possible"),
        (54, "out of reach"),
    ],
)
def test_where_a_published_figure_lies_among_the_draws(published, verdict):
    assert reach(published, TWO_GROUPS) == verdict


def test_one_draw_that_meets_the_paper_reproduces_nothing():
    def cell(published, draws):
        metrics = {"f_measure": sorted(draws)[len(draws) // 2], "published_f_measure": published}
        return ScoredCell(Path(), Record("", "0", {}, metrics, {"draw_f_measure": draws}))

    cells = {
        "sig-fl": cell(98.7, [99.2] * 5),
        "sig-ml": cell(50, TWO_GROUPS),
        "loo-ml": cell(59.2, [59.2]),
    }
    _, near, far, scant = findings({"paper": cells, "ours": {}})
    assert near.endswith("for SIG-FL.") and far.endswith("for SIG-ML by 6.0.")
    assert scant == "There are too few draws to compare LOO-ML."
    assert reach(59.2, [59.2]) == reach(59.2, TWO_GROUPS[-5:]) == "too few draws"

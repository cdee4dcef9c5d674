import csv

import numpy as np
import pytest
from matplotlib.figure import Figure

from pitchprior.experiment.config.sections import Bootstrap, SweepOptions
from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.sweeps import report_sweep
from pitchprior.experiment.runs.job import run_job
from studies import load_config

RESAMPLING = Bootstrap(block_s=0.1, draws=50, seed=0)


@pytest.fixture
def jobs(study):
    """SIG twice on two pitches and LOO on three, all on the synthetic recording."""
    with study.params() as params:
        params["data"] = "guitar"
        params["protocol"]["slot_s"] = 0.4
        for note in params["recordings"]["guitar"]["notes"]:
            note["end_s"] = 0.38
    outcomes = []
    for number, (model, shortest) in enumerate([("sig", 0.1), ("sig", 5.0), ("loo", 0.1)]):
        config = load_config(study.folder, {"model": model, "decision.min_duration_s": shortest})
        cell, params, folder = config.cell(), config.params, study.folder / f"out/{number}"
        record = run_job(cell, folder, params.tracking, params.study)
        swept = {"model": model, "decision.min_duration_s": str(shortest)}
        outcomes.append(Outcome(cell, swept, None, "ok", record.metrics, folder))
    return outcomes


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
def test_a_sweeps_files_name_each_test_pair_like_with_like_and_name_the_synthetic_set(
    jobs, monkeypatch
):
    titles, folder = [], jobs[0].folder.parent

    def note_title(figure, path, **_):
        titles.append(figure.get_suptitle())
        path.touch()

    monkeypatch.setattr(Figure, "savefig", note_title)
    for plot in (
        "systems",
        "paper",
        "ladder",
        "precision_recall",
        "ranking",
        "readings",
        "f_measure",
    ):
        options = SweepOptions(value=None, label=None, plot=plot)
        text = report_sweep(jobs, options, RESAMPLING, folder)
        assert "guitar" not in text and "98.68" not in text and "supported" not in text, plot
    assert len(titles) == 12  # no confidence, so no picture of its reliability

    assert text.count("| synthetic test=pair ") == 2 and "| synthetic test=whole " in text
    rows = list(csv.DictReader((folder / "sweep.csv").read_text().splitlines()))
    assert [row["test"] for row in rows] == ["pair", "pair", "whole"]
    first, second, third = csv.DictReader((folder / "comparison.csv").read_text().splitlines())
    assert second["baseline"] == first["system"] and third["baseline"] == third["system"]
    ends = ("_low", "", "_high")
    low, gap, high = (float(second[f"frame_f_measure_less_baseline{end}"]) for end in ends)
    assert low <= gap <= high < 0 and np.isclose(-gap, float(rows[0]["f_measure"]), atol=0.01)

import csv
import shutil

import pytest

from pitchprior import PitchpriorError
from pitchprior.experiment.runs.compare import compare
from studies import Study

JOBS = {
    "good": {},
    "poor": {"decision__min_duration_s": 5.0},
    "other/good": {"data": "synthetic"},
    "other/poor": {"data": "synthetic", "decision__min_duration_s": 5.0},
}


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("study"))
    for name, changes in JOBS.items():
        study.cell(learner="tm", **changes)
        shutil.copytree(study.folder / "out", study.folder / "jobs" / name)
    return study.folder / "jobs"


def rows_in(folder):
    return list(csv.DictReader((folder / "comparison.csv").read_text().splitlines()))


def test_systems_are_paired_with_the_baseline_on_each_set_and_pooled(cli, jobs, tmp_path):
    cli("compare", jobs / "good", jobs / "other", "--baseline", jobs / "poor", "-o", tmp_path)
    rows = rows_in(tmp_path)
    assert [row["data"] for row in rows[::2]] == ["duet.wav", "synthetic", "mean"]
    assert {row["baseline"] for row in rows} == {"sig-tm decision.min_duration_s=5.0"}
    good = [row for row in rows if row["system"] != row["baseline"]]
    for measure in ("frame", "note"):
        keys = [f"{measure}_f_measure_less_baseline{end}" for end in ("_low", "", "_high")]
        first, second, mean = ([float(row[key]) for key in keys] for row in good)
        assert all(0 < low <= gap <= high for low, gap, high in (second, mean))
        assert mean[1] == pytest.approx((first[1] + second[1]) / 2, abs=0.01)
    assert r"min\_duration\_s" in (tmp_path / "table.tex").read_text()
    assert all((tmp_path / f"comparison.{kind}").stat().st_size for kind in ("pdf", "png"))


def test_a_job_that_was_run_twice_differs_from_itself_by_nothing(jobs, tmp_path):
    again = shutil.copytree(jobs / "good", tmp_path / "again")
    compare([jobs / "good", again], "sig-tm run=2", tmp_path / "out", overwrite=False)
    first, _ = rows_in(tmp_path / "out")
    assert first["system"] == "sig-tm run=1"
    assert {float(v) for key, v in first.items() if "less_baseline" in key} == {0}


def test_what_cannot_be_compared_is_named(jobs, tmp_path):
    damaged = shutil.copytree(jobs / "good", tmp_path / "damaged")
    (damaged / "tallies.npz").write_text("half")
    for folders, baseline, message in (
        ([tmp_path / "none"], None, "none: it holds no finished job"),
        ([damaged], None, "damaged: its results are damaged"),
        ([jobs], "sof-fl", "Choose from: sig-tm"),
        ([jobs], str(jobs / "other"), "it holds 2 systems"),
    ):
        with pytest.raises(PitchpriorError, match=message):
            compare(folders, baseline, tmp_path / "out", overwrite=False)

"""MLflow's table tells runs apart by their names."""

import pytest

from pitchprior.experiment.runs.backlog import track_results
from pitchprior.experiment.runs.job import run_job
from pitchprior.experiment.tracking.record import Record
from pitchprior.experiment.tracking.run_names import run_name
from pitchprior.experiment.tracking.tracker import Tracker
from studies import load_config

PARAMS = {"model": "sig", "learner": "fl", "recipe": "ours", "data": "guitar"}
IRRELEVANT = ("out_dir", "tracking.uri", "hydra/launcher", "download.strict", "study.plot")


@pytest.mark.parametrize(
    ("params", "overrides", "name"),
    [
        ({}, {}, "sig-fl"),
        ({}, {"model": "sig", "learner": "fl", "recipe": "ours"}, "sig-fl"),
        ({}, dict.fromkeys(IRRELEVANT, "x"), "sig-fl"),
        (
            {},
            {"data": "chords-cello", "study.value": "5"},
            "sig-fl data=chords-cello study.value=5",
        ),
        ({"recipe": "paper", "draws": {"seed": 0}}, {"recipe": "paper"}, "sig-fl recipe=paper"),
        ({"recipe": "paper", "draws": {"seed": 3}}, {}, "sig-fl recipe=paper draws.seed=3"),
        ({}, {"learners.fl.order": "1.5", "waveform.sweeps": "2"}, "sig-fl order=1.5 sweeps=2"),
        ({"data": "synthetic"}, {"data": "guitar"}, "sig-fl data=synthetic"),
    ],
)
def test_a_name_shows_only_what_sets_the_run_apart(params, overrides, name):
    assert run_name(PARAMS | params, overrides) == name


def test_long_names_are_cut_and_still_differ():
    first, second = (
        run_name(PARAMS, {"own.audio": f"{'folder/' * 9}take.wav", "a" * 40: last}) for last in "12"
    )
    assert first != second and len(first) <= 60 and first.startswith("sig-fl own.audio=take.wav ")


@pytest.mark.parametrize(
    "value", ["https://ann:Zq9@host/a", "https://host/?api_key=Zq9", "['ann:Zq9,Zq9@host']"]
)
def test_a_name_holds_no_password(value):
    assert "Zq9" not in run_name(PARAMS, {"model.url": value})


def test_jobs_with_other_overrides_get_other_names_and_are_logged_once(study):
    for number, changes in enumerate([{}, {"learner.partials": 5}, {"recipe": "as_learnt"}]):
        config = load_config(study.folder, changes)
        params, folder = config.params, study.folder / f"out/{number}"
        run_job(config.cell(), folder, params.tracking, params.study, config.overrides)
    assert track_results(Tracker(params.tracking, study.folder), study.folder / "out") == (0, 3)
    runs = {run.info.run_name: run.data.params for run in study.runs()}
    assert runs.keys() == {"sig-fl", "sig-fl partials=5", "sig-fl recipe=as_learnt"}
    assert {(each["model"], each["learner"]) for each in runs.values()} == {("sig", "fl")}


def test_a_run_takes_the_name_that_its_job_ends_with(study):
    tracker = Tracker(load_config(study.folder).params.tracking, study.folder)
    tracker.start(Record("sig-fl", "abc"))
    tracker.log(Record("sig-fl data=synthetic", "abc"), study.folder)
    assert [run.info.run_name for run in study.runs()] == ["sig-fl data=synthetic"]

"""A user's learner is ordinary Python."""

import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.params import read_tracking
from studies import load_config

ORDINARY = """
from __future__ import annotations
from dataclasses import dataclass
from beside_the_learner import learn as base

@dataclass
class Options:
    partials: int = 3

def learn(samples, rate, pitch, **options):
    return base(samples, rate, pitch, partials=Options(**options).partials)
"""


def add_learner(study, source, **options):
    (study.folder / "mine.py").write_text(source)
    with study.params() as params:
        params["learners"]["mine"] = {"code": "mine.py", **options}


def test_it_may_import_a_neighbour_take_any_keyword_and_hold_a_dataclass(study):
    (study.folder / "beside_the_learner.py").write_text("from pitchprior.learners.fl import learn")
    add_learner(study, ORDINARY, partials=5)
    assert study.cell(learner="mine").params["kernel"] == {"partials": 5}
    assert len(study.json("out/kernels.json")["kernels"]["60"]["variances"]) == 5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("return int('x')", r"mine\.py failed: ValueError at mine\.py, line 2"),
        ("return 1 / 0", r"failed: ZeroDivisionError at mine\.py, line 2"),
        ("return undefined", r"failed: NameError at mine\.py, line 2"),
        ("return 3", "returned int"),
    ],
)
def test_a_bug_is_reported_with_its_line(study, line, message):
    add_learner(study, f"def learn(samples, rate, pitch):\n    {line}")
    with pytest.raises(PitchpriorError, match=message):
        study.cell(learner="mine")


@pytest.mark.parametrize("source", ["import absent", "def learn(:", "raise SystemExit", "1 / 0"])
def test_one_that_cannot_be_imported_stops_only_its_own_runs(study, source):
    add_learner(study, source)
    config = load_config(study.folder).checked()
    assert config.cell().name == "sig-fl" and read_tracking(study.folder)
    with pytest.raises(PitchpriorError, match=r"mine\.py: cannot be loaded: .*line 1"):
        config.learner("mine")


def test_a_file_alone_is_a_learner_or_a_model(study):
    (study.folder / "own/learners").mkdir()
    (study.folder / "own/learners/mine.py").write_text("from pitchprior.learners.tm import learn")
    (study.folder / "own/models/first.py").write_text(
        "from pitchprior import Note\n"
        "def transcribe(samples, rate, instrument):\n"
        "    return [Note(0.05, 0.55, instrument.pitches[0])]"
    )
    metrics = study.cell(learner="mine", model="first").metrics
    assert (metrics["note_precision"], metrics["note_recall"], metrics["precision"]) == (
        100,
        25,
        100,
    )

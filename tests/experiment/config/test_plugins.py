"""A user's learner is ordinary Python."""

from functools import partial

import pytest

from glue import load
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
        params["learners"]["mine"] = {"_target_": "mine.learn", **options}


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
    config = load_config(study.folder)
    assert config.cell().name == "sig-fl" and read_tracking(study.folder)
    with pytest.raises(PitchpriorError, match=r"mine\.learn cannot be loaded: .*line 1"):
        config.learner("mine")


@pytest.mark.parametrize(
    ("entry", "override", "named"),
    [
        ({"code": "mine.py"}, "learner=x", "`_target_: own.learners.mine.learn`"),
        ({"engine": "sig"}, "model=x", "`_target_: pitchprior.waveform.models.sig.problems`"),
        ({"_target_": "pitchprior.experiment.config.specs.Nmf"}, "model=x", "has moved"),
        ({}, "learners.fl.code=mine.py", "by `_target_`"),
        ({}, "model=alone", "by `_target_`"),
        ({}, "recipe=readings/rounding_2", "recipe=readings/noise noise.seed=2"),
    ],
)
def test_an_old_spelling_gets_an_error_that_names_the_new_one(study, entry, override, named):
    (study.folder / "own/models/alone.py").touch()
    with study.params() as params:
        params["learners"]["x"], params["models"]["x"] = dict(entry), dict(entry)
    with pytest.raises(PitchpriorError, match=named):
        load(study.folder, [override]).cell()


CLASSES = """
from pathlib import Path
from pitchprior import Note
from pitchprior.experiment import Piece, PieceSet
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate

class Duets(PieceSet):
    home: Path

    def pieces(self):
        yield Piece(self.home / "audio/duet.wav", self.home / "labels/duet.csv")

class Silent(Model):
    def train(self, dataset, instrument, draw):
        return [Estimate([]) for _ in dataset.recordings]

def first(samples, rate, instrument, *, length_s: float = 0.5):
    return [Note(0.05, 0.05 + length_s, 60)]
"""


def test_a_data_set_and_a_model_are_one_file_and_one_entry_each_and_get_their_options(study):
    (study.folder / "plugged.py").write_text(CLASSES)
    with study.params() as params:
        params["datasets"] = {"duets": {"_target_": "plugged.Duets", "home": "own"}}
        params["models"]["first"] = {"_target_": "plugged.first"}
    cell = partial(study.cell, data="duets", learner="generic", model="first")
    assert cell().metrics["recall"] == 25 and cell(model__length_s=0.1).metrics["recall"] == 5
    assert cell(models__first__length_s=0.2).params["model_options"] == {"length_s": 0.2}
    assert cell(**{"model._target_": "plugged.Silent"}).metrics["recall"] == 0
    with pytest.raises(PitchpriorError, match=r"model\.threshold_db is not a known key"):
        cell(model__threshold_db=-5)


@pytest.mark.parametrize("target", ["pathlib.Path", "pitchprior.experiment.KernelLearner"])
def test_a_class_that_is_no_model_is_refused(study, target):
    with pytest.raises(PitchpriorError, match="must name a function or a Model"):
        load_config(study.folder, {"models.x._target_": target, "model": "x"}).model()


FROM_A_FILE = """
from pathlib import Path
from pitchprior.learners import tm

def learn(samples, rate, pitch, *, count: Path, others: list[Path] = []):
    return tm.learn(samples, rate, pitch, partials=int(count.read_text()))
"""
ANOTHER_COVARIANCE = """
import numpy as np
from pitchprior import Kernel

class Smooth(Kernel):
    def covariance(self, lags):
        return np.exp(-(lags**2))

def learn(samples, rate, pitch):
    return Smooth([440], [1], [10])
"""


def test_an_option_of_type_path_counts_from_the_study(study):
    (study.folder / "count.txt").write_text("4")
    add_learner(study, FROM_A_FILE, count="count.txt", others=["count.txt"])
    recorded = study.cell(learner="mine").params["kernel"]
    assert recorded == {"count": "count.txt", "others": ["count.txt"]}
    assert len(study.json("out/kernels.json")["kernels"]["60"]["variances"]) == 4


def test_a_kernel_with_another_covariance_is_refused(study):
    add_learner(study, ANOTHER_COVARIANCE)
    with pytest.raises(PitchpriorError, match="Smooth: its covariance is not"):
        study.cell(learner="mine")

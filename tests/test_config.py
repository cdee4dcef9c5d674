import inspect
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
import yaml

from pitchprior.calibration.settings import CalibrationSettings, GenericSettings
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.choices import load_config
from pitchprior.experiment.config.params import flattened
from pitchprior.experiment.config.plugins import function_at
from pitchprior.experiment.data.dataset import Sound
from pitchprior.experiment.data.isolation import self_contained
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings
from support import DUET, RATE, ROOT

WRITTEN = yaml.safe_load((ROOT / "params.yaml").read_text())


@pytest.mark.parametrize(
    ("section", "defaults"),
    {
        "waveform": WaveformSettings(),
        "decision": DecisionSettings(),
        "spectral": SpectralSettings(),
        "calibration": CalibrationSettings(),
        "generic": GenericSettings(),
    }.items(),
)
def test_params_yaml_spells_out_the_defaults_of_the_library(section, defaults):
    assert getattr(load_config(ROOT).params, section) == defaults
    assert dict(flattened(WRITTEN[section])).keys() == dict(flattened(asdict(defaults))).keys()


@pytest.mark.parametrize("name", WRITTEN["learners"])
def test_params_yaml_spells_out_the_defaults_of_each_learner(name):
    options = dict(WRITTEN["learners"][name])
    parameters = inspect.signature(function_at(ROOT / options.pop("code"), "learn")).parameters
    assert options == {key: each.default for key, each in list(parameters.items())[3:]}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("learner", "xl"),
        ("model", "gis"),
        ("data", "harp"),
        ("learners.fl.partials", 0),
        ("learners.ml.order", 2),
        ("learners.tm.partails", 3),
        ("waveform.sweeps", -1),
        ("waveform.activation_variance", float("nan")),
        ("separation.waveform.knot_blocks", 0),
        ("spectral.factorisation.updates", 0),
        ("spectral.ends.leening", 1),
        ("calibration.teaching.rate", float("inf")),
    ],
)
def test_a_wrong_key_or_value_is_refused_by_name(key, value):
    with pytest.raises(PitchpriorError, match=key):
        load_config(ROOT, {key: value}).checked().cell()


def test_the_learner_follows_the_data_set_unless_it_is_named():
    def name(**changes):
        return load_config(ROOT, {"model": "spectral"} | changes).cell().name

    assert name(data="guitar") == name(data="quartet", learner="fl") == "spectral-fl"
    assert name(data="quartet") == "spectral-calibration"


def test_a_model_of_a_few_pitches_is_refused_on_whole_pieces():
    with pytest.raises(PitchpriorError, match="model=sig cannot run on data=quartet"):
        load_config(ROOT, {"data": "quartet"}).cell()


def test_a_pitch_that_never_sounds_alone_is_named():
    sound = Sound("duet.wav", np.zeros(2 * RATE))
    assert self_contained(sound, DUET, "duet.csv").isolated == DUET[:2]
    with pytest.raises(PitchpriorError, match=r"duet\.csv: pitch 64 \(E4\) never sounds alone"):
        self_contained(sound, [DUET[0], *DUET[2:]], "duet.csv")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pitchprior", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "reproduce" in result.stdout
    assert not any(name in result.stderr for name in ("tensorflow", "mlflow", "numpy"))

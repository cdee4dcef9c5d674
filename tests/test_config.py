import inspect
import subprocess
import sys

import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.settings import DecisionSettings, WaveformSettings
from pitchprior.experiment.config import load_config, parse_config, read_params
from pitchprior.experiment.isolation import isolated_notes
from support import DUET, ROOT


def test_library_defaults_are_those_of_params_yaml():
    config = load_config(ROOT)
    assert (config.waveform, config.decision) == (WaveformSettings(), DecisionSettings())
    for cell in config.cells():
        learn, options = cell.learn_function()
        parameters = inspect.signature(learn).parameters
        assert options == {name: parameters[name].default for name in options}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("learner", "xl"),
        ("data", "harp"),
        ("learners.fl.partials", 0),
        ("learners.ml.order", 2),
        ("learners.tm.partails", 3),
        ("waveform.sweeps", -1),
        ("waveform.activation_variance", float("nan")),
        ("separation.waveform.knot_blocks", 0),
    ],
)
def test_a_wrong_key_or_value_is_refused_by_name(key, value):
    section = params = read_params(ROOT / "params.yaml")
    *parents, last = key.split(".")
    for parent in parents:
        section = section[parent]
    section[last] = value
    with pytest.raises(PitchpriorError, match=key):
        parse_config(params, ROOT)


def test_a_pitch_that_never_sounds_alone_is_named():
    assert isolated_notes(DUET, 2, "duet.csv") == DUET[:2]
    with pytest.raises(PitchpriorError, match=r"duet\.csv: pitch 64 \(E4\) never sounds alone"):
        isolated_notes([DUET[0], *DUET[2:]], 2, "duet.csv")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pitchprior", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "reproduce" in result.stdout
    assert not any(name in result.stderr for name in ("tensorflow", "mlflow", "numpy"))

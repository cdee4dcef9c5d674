import inspect
from dataclasses import asdict, replace
from importlib import import_module

import pytest
import yaml

from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.schema import Params
from pitchprior.experiment.config.values import flattened
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.waveform import few_pitches
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings
from studies import load_config
from support import ROOT

WRITTEN = yaml.safe_load((ROOT / "params.yaml").read_text())


@pytest.mark.parametrize(
    ("section", "defaults"),
    {
        "waveform": WaveformSettings(),
        "decision": DecisionSettings(),
        "spectral": SpectralSettings(),
        "calibration": CalibrationSettings(),
    }.items(),
)
def test_params_yaml_spells_out_the_defaults_of_the_library(section, defaults):
    assert getattr(load_config(ROOT).params, section) == defaults
    assert dict(flattened(WRITTEN[section])).keys() == dict(flattened(asdict(defaults))).keys()


@pytest.mark.parametrize("name", WRITTEN["learners"])
def test_params_yaml_spells_out_the_defaults_of_each_learner(name):
    options = dict(WRITTEN["learners"][name])
    assert options.pop("_target_") == f"pitchprior.learners.{name}.learn"
    parameters = inspect.signature(import_module(f"pitchprior.learners.{name}").learn).parameters
    assert options == {k: each.default for k, each in list(parameters.items())[3:] if k != "draw"}


def test_params_yaml_spells_out_the_defaults_of_its_other_sections():
    params = load_config(ROOT).params
    for section in ("chords", "draws", "generic", "confidence", "beats"):
        assert getattr(params, section) == Params.model_fields[section].default


def test_the_commands_stems_have_the_settings_of_the_section_separation():
    _, model = load_config(ROOT).separation()
    assert replace(model.waveform, noise_floor_db=-45) == few_pitches._SEPARATION


def test_only_the_authors_solver_has_draws_and_loo_has_fewer():
    def draws(**changes):
        return load_config(ROOT, {"recipe": "paper"} | changes).cell().draws

    assert draws() == tuple(Draw(0, number) for number in range(5))
    assert draws(model="loo", **{"draws.seed": 3}) == (Draw(3, 0),)
    assert len(draws(model="loo", **{"draws.limits.loo": 9})) == 5
    assert draws(recipe="ours") == draws(model="spectral") == (NO_DRAW,)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("learner", "xl"),
        ("model", "gis"),
        ("data", "harp"),
        ("learners.fl.partials", 0),
        ("learner.partials", 0),
        ("model.test", "half"),
        ("models.sig.test", "half"),
        ("separation.learner_options.partials", 0),
        ("learners.ml.order", 2),
        ("learners.tm.partails", 3),
        ("learners.ml.draw", 1),
        ("draws.count", 0),
        ("waveform.sweeps", -1),
        ("waveform.activation_variance", float("nan")),
        ("separation.waveform.knot_blocks", 0),
        ("spectral.factorisation.updates", 0),
        ("spectral.ends.leening", 1),
        ("calibration.teaching.rate", float("inf")),
    ],
)
def test_a_wrong_key_or_value_is_refused_by_name(key, value):
    learner = {"learner": key.split(".")[1]} if key.startswith("learners.") else {}
    with pytest.raises(PitchpriorError, match=key):
        config = load_config(ROOT, learner | {key: value})
        config.cell(), config.separation()


def test_every_entry_point_refuses_an_interpolation_by_name(study):
    with study.params() as params:
        params["learners"]["fl"]["partials"] = "${learners.tm.partials}"
    study.commit()
    for command in ("dvc repro", "python stages/run.py", "pitchprior reproduce", "pitchprior ui"):
        output = study.run(*command.split(), fails=True)
        assert "learners.fl.partials is an interpolation" in output, command


def test_values_are_read_as_dvc_reads_them(study):
    file = study.folder / "params.yaml"
    text = file.read_text().replace("experiment: pitchprior", r"experiment: no \${x}")
    file.write_text(text.replace("sweeps: 4", "sweeps: 010"))
    params = load_config(study.folder).params
    assert (params.waveform.sweeps, params.tracking.experiment) == (10, "no ${x}")
    file.write_text(text + "data: piano\n")
    with pytest.raises(PitchpriorError, match='duplicate key "data"'):
        load_config(study.folder)

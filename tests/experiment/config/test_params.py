import inspect
from dataclasses import asdict

import pytest
import yaml

from pitchprior.calibration.settings import CalibrationSettings, GenericSettings
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.params import flattened
from pitchprior.experiment.config.schema import Draws
from pitchprior.spectral.settings import SpectralSettings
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
        "generic": GenericSettings(),
    }.items(),
)
def test_params_yaml_spells_out_the_defaults_of_the_library(section, defaults):
    assert getattr(load_config(ROOT).params, section) == defaults
    assert dict(flattened(WRITTEN[section])).keys() == dict(flattened(asdict(defaults))).keys()


@pytest.mark.parametrize("name", WRITTEN["learners"])
def test_params_yaml_spells_out_the_defaults_of_each_learner(name):
    options = dict(WRITTEN["learners"][name])
    del options["code"]
    parameters = inspect.signature(load_config(ROOT).learner(name).learn).parameters
    file = yaml.safe_load((ROOT / f"conf/learner/{name}.yaml").read_text())
    assert file.keys() - {"_target_", "_partial_"} == options.keys()
    assert options == {k: each.default for k, each in list(parameters.items())[3:] if k != "draw"}


def test_only_the_authors_solver_has_draws_and_loo_has_fewer():
    def draws(**changes):
        return load_config(ROOT, {"recipe": "paper"} | changes).cell().draws

    assert load_config(ROOT).params.draws == Draws()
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
    with pytest.raises(PitchpriorError, match=key.replace("learner.", r"learners\.fl\.")):
        load_config(ROOT, {key: value}).checked().cell()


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

import inspect
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
import yaml

from glue import load
from glue.quoting import in_hydras_grammar
from pitchprior.calibration.settings import CalibrationSettings, GenericSettings
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.listing import TRAINING, listed_files
from pitchprior.experiment.config.params import flattened
from pitchprior.experiment.data.dataset import Sound
from pitchprior.experiment.data.isolation import self_contained
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings
from support import DUET, RATE, ROOT, load_config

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
    assert options == {key: each.default for key, each in list(parameters.items())[3:]}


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


def test_the_learner_follows_the_data_set_unless_it_is_named():
    def name(**changes):
        return load_config(ROOT, {"model": "spectral"} | changes).cell().name

    assert name(data="guitar") == name(data="quartet", learner="fl") == "spectral-fl"
    assert name(data="quartet") == "spectral-calibration"


@pytest.mark.parametrize("key", ["learner.partials", "learners.fl.partials"])
def test_an_option_has_two_names(key):
    config = load(ROOT, [f"{key}=7"])
    assert config.learner().options["partials"] == 7
    assert config.learner("tm").options["partials"] == 15


def test_every_option_of_every_group_can_be_built():
    config = load(ROOT)
    for group in ("learner", "model"):
        names = [file.stem for file in ROOT.glob(f"conf/{group}/*.yaml")]
        assert [getattr(config, group)(name).name for name in names] == names
    sets = {name.partition("/")[0] for name in listed_files()} - {TRAINING}
    assert sets < {file.stem for file in ROOT.glob("conf/data/*.yaml")}
    assert load(ROOT, ["data=chords-cello", "data.seeds=[5]"]).data().source.seeds == [5]


def test_a_learner_is_built_from_its_target(study):
    (study.folder / "conf/learner/flat.yaml").write_text(
        "_target_: pitchprior.learners.tm.learn\n_partial_: true\npartials: 3\n"
    )
    study.cell(learner="flat")
    assert study.json("out/kernels.json")["kernels"]["60"]["variances"] == [1 / 3] * 3
    with pytest.raises(PitchpriorError, match=r"_target_ no\.such"):
        load(study.folder, ["learner._target_=no.such"]).learner()


def test_a_file_of_an_earlier_release_chooses_by_plain_names(study):
    study.add_set("tiny")
    (study.folder / "conf/system/old.yaml").write_text(
        "# @package _global_\nmodel: spectral\ndata: tiny\n"
    )
    assert load(study.folder, ["system=old"]).cell().name == "spectral-calibration"
    assert load(study.folder, ["system=old", "model=nmf", "learner=tm"]).cell().name == "nmf-tm"


def test_entries_may_be_added_on_the_command_line(study):
    added = ["+datasets.voice.folder=mine", "+models.x.engine=sof", "+models.x.test=whole"]
    added.append(f"+learners.y.code='{ROOT}/pipeline/pitchprior/learners/tm.py'")
    cell = load(study.folder, [*added, "model=x", "learner=y"]).cell()
    assert (cell.name, cell.model.problems, cell.learner.options["decay"]) == ("x-y", "sof", 10)
    assert load(study.folder, [*added, "data=voice"]).data().source.folder.name == "mine"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("own.audio=a b/c-1.wav", "own.audio=a b/c-1.wav"),
        ("own.audio=a,b.wav", "own.audio='a,b.wav'"),
        ("out_dir=null", "out_dir=null"),
        ("learner=null", "~learner"),
        ("++model=sof", "model=sof"),
    ],
)
def test_only_what_hydra_would_refuse_is_translated(given, expected):
    assert in_hydras_grammar([given]) == [expected]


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

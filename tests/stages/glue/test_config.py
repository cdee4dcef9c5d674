import pytest

from glue import load
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.data.listing import TRAINING, listed_files
from studies import load_config
from support import ROOT


def test_the_learner_follows_the_data_set_unless_it_is_named():
    def name(**changes):
        return load_config(ROOT, {"model": "spectral"} | changes).cell().name

    assert name(data="guitar") == name(data="quartet", learner="fl") == "spectral-fl"
    assert name(data="quartet") == "spectral-calibration"


@pytest.mark.parametrize("key", ["learner.partials", "learners.fl.partials"])
def test_an_option_has_two_names(key):
    config = load(ROOT, [f"{key}=7"])
    assert config.learner().options()["partials"] == 7
    assert config.learner("tm").options()["partials"] == 15


def test_every_option_of_every_group_can_be_built():
    config = load(ROOT)
    for group in ("learner", "model"):
        names = [file.stem for file in ROOT.glob(f"conf/{group}/*.yaml")]
        names += getattr(config.params, f"{group}s")
        assert [getattr(config, group)(name).name for name in names] == names
    sets = {name.partition("/")[0] for name in listed_files()} - {
        TRAINING,
        "songs",
        "piano-saarland",
    }
    assert {config.data(name).name for name in sets} == sets
    assert load(ROOT, ["data=chords-cello", "data.seeds=[5]"]).data().seeds == [5]


def test_a_learner_is_built_from_its_target(study):
    (study.folder / "conf/learner/flat.yaml").write_text(
        "_target_: pitchprior.learners.tm.learn\n_partial_: true\npartials: 3\n"
    )
    study.cell(learner="flat")
    assert study.json("out/kernels.json")["kernels"]["60"]["variances"] == [1 / 3] * 3
    with pytest.raises(PitchpriorError, match=r"no\.such cannot be loaded"):
        load(study.folder, ["learner._target_=no.such"]).learner()


def test_a_file_of_an_earlier_release_chooses_by_plain_names(study):
    study.add_set("tiny")
    (study.folder / "conf/system/old.yaml").write_text(
        "# @package _global_\nmodel: spectral\ndata: tiny\n"
    )
    assert load(study.folder, ["system=old"]).cell().name == "spectral-calibration"
    assert load(study.folder, ["system=old", "model=nmf", "learner=tm"]).cell().name == "nmf-tm"


def test_entries_may_be_added_on_the_command_line(study):
    added = [
        "+datasets.voice.folder=mine",
        "+models.x._target_=pitchprior.waveform.models.sof.problems",
        "+models.x.test=whole",
    ]
    added.append("+learners.y._target_=pitchprior.learners.tm.learn")
    cell = load(study.folder, [*added, "model=x", "learner=y"]).cell()
    assert (cell.name, cell.model.test, cell.learner.options()["decay"]) == ("x-y", "whole", 10)
    assert load(study.folder, [*added, "data=voice"]).data().folder.name == "mine"


def test_the_papers_grid_is_refused_on_whole_pieces(study):
    output = study.run("python", "stages/download.py", "data=quartet", fails=True)
    assert "python stages/run.py data=quartet" in output


@pytest.mark.parametrize(
    ("key", "value", "reads", "ignores"),
    [
        ("waveform.lbfgs.activation_order", 1.5, "waveform.solver=lbfgs", "recipe=ours"),
        ("waveform.sweeps", 2, "recipe=ours", "recipe=paper"),
        ("own.audio", "absent.wav", "data=own", "data=guitar"),
        ("learners.tm.partials", 3, "learner=tm", "learner=fl"),
        ("learners.fl.partials", 3, "learner.order=1.5", "learner.partials=4"),
        ("learner", "tm", "model=nmf", "model=basic_pitch"),
        ("noise.seed", 3, "noise.snr_db=20", "noise.snr_db=null"),
        ("draws.seed", 3, "recipe=paper", "recipe=ours"),
        ("decision.presence_db", -9, "recipe=ours", "recipe=paper"),
        ("spectral.onset_threshold", 0.7, "model=spectral", "model=live"),
        ("calibration.clip_s", 9, "learner=calibration", "learner=generic"),
        ("chords.duration_s", 9, "data=chords-cello", "data=piano"),
        ("models.sof.test", "whole", "model=sof", "model=sig"),
    ],
)
def test_an_override_is_unread_unless_it_changes_what_the_cell_gets(key, value, reads, ignores):
    def cell_of(*overrides):
        config = load(ROOT, overrides)
        cell = config.cell()
        plugins = cell.data, cell.learner, cell.model
        return ([each.fingerprint() for each in plugins], cell.draws), config.unread(cell)

    for other, is_read in ((reads, True), (ignores, False)):
        (before, _), (after, unread) = cell_of(other), cell_of(other, f"{key}={value}")
        assert unread == ([] if is_read else [key]) and (before != after) == is_read

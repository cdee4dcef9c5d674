import pytest

from glue import load
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.listing import TRAINING, listed_files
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


def test_a_model_of_a_few_pitches_is_refused_on_whole_pieces():
    with pytest.raises(PitchpriorError, match="model=sig cannot run on data=quartet"):
        load_config(ROOT, {"data": "quartet"}).cell()

"""What each stage depends on, as stages/imports.py notes it."""

import runpy
import shutil
from pathlib import Path

import pytest

from glue import load
from studies import Study
from support import ROOT

pytestmark = pytest.mark.xdist_group("imports")  # they share one study
PIPELINES = sorted(file.relative_to(ROOT) for file in ROOT.glob("stages/**/dvc.yaml"))


def noted(study, *arguments):
    """The notes of the grid, or of another pipeline and folder, by their stems."""
    study.run("python", "stages/imports.py", *arguments)
    folder = study.folder / (arguments[1] if arguments else "artifacts/imports/grid")
    return {file.stem: file.read_text() for file in folder.iterdir()}


def changed(before, after):
    return {name for name in before if before[name] != after[name]}


@pytest.fixture(scope="module")
def with_all_pipelines(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("imports") / "study", learners=["fl"], models=["sig"])
    study.own_library()
    for pipeline in PIPELINES:
        (study.folder / pipeline).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / pipeline, study.folder / pipeline)
    study.commit()
    return study


@pytest.fixture
def study(with_all_pipelines, tmp_path):
    return with_all_pipelines.copied_to(tmp_path / "copy")


def test_every_stage_of_every_pipeline_always_runs_or_depends_on_a_note_and_on_no_code():
    from dvc.repo import Repo

    stages = Repo(str(ROOT)).index.stages
    assert {Path(stage.relpath).resolve() for stage in stages} > {ROOT / p for p in PIPELINES}
    writers = {
        out.def_path: stage
        for stage in stages
        if "imports.py" in stage.cmd
        for out in stage.outs
        if stage.always_changed and stage.cmd.endswith(("imports.py", out.def_path))
    }
    for stage in stages:
        commands = [stage.cmd] if isinstance(stage.cmd, str) else stage.cmd
        paths = [each.def_path for each in stage.deps if not hasattr(each, "params")]
        assert all(path.startswith(("artifacts/", "reports/")) for path in paths), stage
        assert not any("'" in command for command in commands), stage  # Windows keeps those
        if stage.always_changed or "dvc repro" in stage.cmd:
            continue
        (note,) = (path for path in paths if path.startswith("artifacts/imports/"))
        assert writers[note.rpartition("/")[0]].path == stage.path, stage
        for command in commands:
            script = (ROOT / command.split()[1]).read_text()
            assert (
                "def reads(" in script and "config.params." not in script.partition("def main")[2]
            )


def test_what_a_file_in_conf_inherits_or_a_row_of_the_grid_reads_is_noted(study):
    (study.folder / "conf/learner/few.yaml").write_text("defaults: [fl, _self_]\npartials: 4\n")
    (study.folder / "conf/recipe/heir.yaml").write_text(
        "# @package _global_\ndefaults: [paper, _self_]\n"
    )
    (study.folder / "conf/grid.yaml").write_text("grid: {recipes: [ours, heir]}\n")
    with study.params() as params:
        params["learners"]["few"], params["models"]["spectral"] = {}, {}
    notes = [noted(study)]

    def newly_stale():
        notes.append(noted(study))
        return changed(*notes[-2:])

    with study.params() as params:
        params["learners"]["fl"]["exponent"] = 1.5  # which the authors' recipe sets itself
    assert newly_stale() == {"fit-ours-fl", "fit-ours-few", "separate"}
    recipe = study.folder / "conf/recipe/paper.yaml"
    recipe.write_text(recipe.read_text().replace("iterations: 25", "iterations: 5"))
    assert newly_stale() == {"train-heir-fl", "train-heir-few", "evaluate-heir"}
    with study.params() as params:
        params["spectral"]["onset_threshold"] = 0.5
    assert newly_stale() == {"train-ours-fl", "train-ours-few", "evaluate-ours"}


def test_the_shipped_weights_depend_on_their_noise_and_code_but_not_on_themselves(study):
    arguments = ("stages/dvc.yaml", "artifacts/imports/weights")
    before = noted(study, *arguments)
    with study.params() as params:
        params["noise"]["snr_db"] = 20
    assert changed(before, noted(study, *arguments)) == {"stems", "confidence"}

    def readers(file):
        return {name for name, note in before.items() if f'"pitchprior/{file}"' in note}

    for file in ("calibration/music/augment.py", "spectral/map_layout.py", "core/stft.py"):
        assert "generic" in readers(file)
    assert "beats" in readers("io/labels.py")
    users = {"validation", "rules", "confidence", "stems"}
    assert readers("instruments/generic.json") == {"second_look", *users}
    assert readers("instruments/second_look.json") == users
    assert "confidence" not in readers("instruments/confidence.json")
    assert "beats" not in readers("notation/beat_weights.json")
    assert not {"generic", "performances"} & readers("notation/metre.py")


def test_an_edit_outdates_the_stages_that_read_it_and_no_others(tmp_path):
    study = Study(tmp_path / "study", learners=["tm", "fl"], models=["sig", "sof"])
    library = study.own_library()
    study.commit()
    notes = [noted(study)]

    def stale_after(name, old, new):
        file = study.folder / name
        file.write_text(file.read_text().replace(old, new, 1))
        notes.append(noted(study))
        return changed(*notes[-2:])

    assert stale_after("conf/learner/tm.yaml", "${learners.tm.partials}", "3") == {"fit-ours-tm"}
    trained = {"train-ours-tm", "train-ours-fl", "evaluate-ours"}
    assert stale_after("conf/model/sof.yaml", "${models.sof.test}", "whole") == trained
    new_code = ("\ndef ", "\nCHANGED = True\ndef ")
    assert stale_after(library / "learners/fl.py", *new_code) == {
        "fit-ours-fl",
        "separate",
        "check",
    }
    assert stale_after(library / "io/labelling/midi.py", *new_code) == {"check", "report"}
    assert stale_after(library / "experiment/datasets/own.py", *new_code) == {"check"}


def test_stems_and_confidence_take_the_command_lines_overrides():
    for script in ("stems", "confidence"):
        reads = runpy.run_path(str(ROOT / f"stages/{script}.py"))["reads"]
        assert {data.noise.snr_db for data in reads(load(ROOT, ["noise.snr_db=7"]))["sets"]} == {7}

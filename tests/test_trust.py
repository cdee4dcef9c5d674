"""Results under strain: queued runs, kills, odd values and other working directories."""

import random
import shutil
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.paths import LIBRARY
from pitchprior.experiment.study.layout import link_library
from support import ROOT, Study, end_process_tree, load_config


@pytest.fixture
def small(tmp_path):
    return Study(tmp_path / "project", learners=["fl"], models=["sig"])


def test_a_queued_experiment_runs_the_code_that_dvc_hashed_and_mlflow_names_it(small):
    source = small.own_library() / "waveform/decision.py"
    small.commit()
    original = source.read_text()

    def fix_threshold(value):
        source.write_text(f"{original}\n\ndef fit_threshold(*_):\n    return {value}\n")

    fix_threshold(-33.25)
    small.run("dvc", "exp", "run", "--queue", "track")
    fix_threshold(-44.25)
    small.run("dvc", "exp", "run", "--run-all")
    (run,) = small.runs()
    assert run.data.metrics["threshold_db"] == -33.25
    assert run.data.tags["mlflow.source.git.dirty"] == "true"
    (patch,) = small.folder.glob("mlartifacts/*/artifacts/uncommitted.patch")
    assert "+    return -33.25" in patch.read_text()


def test_a_pipeline_that_is_killed_at_random_ends_with_the_same_grid_and_one_run_a_cell(tmp_path):
    study = Study(tmp_path / "project", learners=["fl"])
    study.commit()
    calm, started = study.copied_to(tmp_path / "calm"), time.monotonic()
    calm.run("dvc", "repro")
    seconds, chance = time.monotonic() - started, random.Random(0)
    (study.folder / "mlflow.db").unlink()
    for _ in range(3):
        process = study.start("pitchprior", "reproduce")
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=chance.uniform(0.15, 0.5) * seconds)
        end_process_tree(process)
        time.sleep(0.3)  # for its stage to follow
    (study.folder / ".dvc/tmp").mkdir(exist_ok=True)
    (study.folder / ".dvc/tmp/rwlock").write_text("")  # as a kill at the worst moment leaves it
    study.run("pitchprior", "reproduce")
    assert study.json("reports/grid.json") == calm.json("reports/grid.json")
    runs = sorted((run.info.run_name, run.info.status) for run in study.runs())
    assert runs == [("loo-fl", "FINISHED"), ("sig-fl", "FINISHED")]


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


@pytest.mark.parametrize("sweep", [[], ["-m"]], ids=["job", "sweep"])
def test_paths_hold_from_another_folder_and_under_chdir(study, tmp_path, sweep):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    shutil.copy(study.folder / "own/audio/duet.wav", elsewhere / "here.wav")
    arguments = (*sweep, "hydra.job.chdir=true", "own.audio=here.wav", "out_dir=out")
    output = study.run("python", study.folder / "stages/run.py", *arguments, cwd=elsewhere)
    assert f"Results are in {elsewhere / 'out'}" in output  # the labels are params.yaml's
    assert len(list(elsewhere.glob("out/**/metrics.json"))) == 1


def test_the_library_is_copied_where_links_are_refused(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError("A required privilege is not held by the client")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    study = Study(tmp_path / "project")
    study.job("out_dir=out")
    assert study.json("out/metrics.json")["f_measure"] > 95
    copy = study.folder / "pipeline/pitchprior"
    (copy / ".copy").write_text("an earlier release")
    (copy / "scoring.py").unlink()
    link_library(study.folder)
    assert (copy / "scoring.py").read_bytes() == (LIBRARY / "scoring.py").read_bytes()


def test_nothing_assumes_linux():
    pins = (ROOT / "requirements.txt").read_text()
    assert "pywin32==" in pins and "sys_platform == 'win32'" in pins
    assert not [path for path in LIBRARY.rglob("*.py") if "os.exec" in path.read_text()]

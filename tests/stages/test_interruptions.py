"""Results under strain: queued runs, and runs that are killed."""

import random
import time

import pytest

from studies import Study
from support import end_process_tree


@pytest.fixture
def small(tmp_path):
    return Study(tmp_path / "study", learners=["fl"], models=["sig"])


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
    study = Study(tmp_path / "study", learners=["fl"])
    study.commit()
    expected = study.copied_to(tmp_path / "calm").cell().metrics["f_measure"]
    chance = random.Random(0)
    (study.folder / "mlflow.db").unlink()
    for stage in ("fit", "evaluate", "track"):
        process = study.start("pitchprior", "reproduce")
        assert any(line.startswith(f"Running stage '{stage}") for line in process.stdout)
        time.sleep(chance.uniform(0.1, 0.8))
        end_process_tree(process)
        time.sleep(0.3)  # for its stage to follow
    (study.folder / ".dvc/tmp").mkdir(exist_ok=True)
    (study.folder / ".dvc/tmp/rwlock").write_text("")  # as a kill at the worst moment leaves it
    study.run("pitchprior", "reproduce")
    assert study.json("reports/grid.json")["f_measure"]["sig"]["fl"] == round(expected, 4)
    runs = sorted((run.info.run_name, run.info.status) for run in study.runs())
    assert runs == [("loo-fl", "FINISHED"), ("sig-fl", "FINISHED")]

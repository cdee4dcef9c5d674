"""A miniature `dvc repro`, end to end."""

import json
import re
import shutil
from pathlib import Path

import networkx
import pytest
import soundfile
import yaml

from pitchprior.core.files import checksum
from pitchprior.core.synthesis import render
from pitchprior.experiment.config.code import ENGINES
from studies import Study, empty_store
from support import DUET, RATE, ROOT, end_process_tree, table_row, wait_until

pytestmark = pytest.mark.xdist_group("pipeline")  # they share one first run
ALWAYS = {"download", "imports", "track"}  # they look at what DVC cannot see
HALTING_LEARNER = """
import os, pathlib, time
from pitchprior.learners import fl

def learn(samples, rate, pitch):
    if pitch == 64 and "HALT" in os.environ:
        pathlib.Path("halted").touch()
        time.sleep(600)
    return fl.learn(samples, rate, pitch)
"""


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """Without git, with all three learners, and with its own copy of the library to edit."""
    folder = tmp_path_factory.mktemp("pipeline") / "a b,c=$d é"
    study = Study(folder, learners=("tm", "ml", "fl"), models=("sof",))
    study.own_library()
    with study.params() as params:
        params["learners"]["ml"].update(partials=4, tolerance=0.01, segment_s=0.01)
        params["model"] = "sof"
    return study, study.run("pitchprior", "reproduce")


@pytest.fixture
def done(first_run, tmp_path):
    return first_run[0].copied_to(tmp_path / "copy")


def stages_run(output):
    return set(re.findall(r"Running stage '(.+)'", output)) - ALWAYS


def stale_stages(study):
    return set(json.loads(study.run("dvc", "status", "--json"))) - ALWAYS


def lock_of(study):
    return yaml.safe_load((study.folder / "dvc.lock").read_text())["stages"]


def finished(study, uri=None):
    return sorted(run.info.run_name for run in study.runs(uri) if run.info.status == "FINISHED")


def test_grid_report_and_runs(first_run):
    study, output = first_run
    grid = study.json("reports/grid.json")
    assert (grid["recording"], grid["stand_in"]) == ("duet.wav", False)
    assert min(grid["f_measure"]["sof"].values()) > 95 > grid["all_on"]["pair"]
    assert table_row(output, "SOF-FL") == [
        "-",
        "-",
        "-",
        "-",
        f"{grid['f_measure']['sof']['fl']:.2f}",
    ]
    assert not re.search("(?i)warning|tensorflow|cuda", output)
    page = (study.folder / "reports/report.html").read_text()
    assert page.count("<audio") == 3 and not re.search(r'(src|href)="(?!data:)', page)

    runs = {run.info.run_name: run for run in study.runs()}
    assert set(runs) == {"sof-tm", "sof-ml", "sof-fl"}
    run = runs["sof-fl"]
    assert run.data.metrics["f_measure"] == pytest.approx(grid["f_measure"]["sof"]["fl"], abs=1e-3)
    assert {"bound", "train_s"} < set(run.data.metrics)
    assert run.data.params["kernel.partials"] == "15"
    assert run.data.tags["data_sha256"] == checksum(study.folder / "own/audio/duet.wav")
    files = {path.name for path in study.folder.glob(f"mlartifacts/{run.info.run_id}/*/*")}
    assert files == {"kernels.json", "notes.csv", "piano_roll.png", "review.html"}


def test_a_second_run_does_nothing_but_print_the_grid(first_run):
    output = first_run[0].run("pitchprior", "reproduce")
    assert not stages_run(output) and float(table_row(output, "SOF-FL")[-1]) > 95


def test_dvc_sees_a_changed_value_or_changed_code_at_once(done):
    with done.params() as params:
        params["decision"]["min_duration_s"] = 0.12
    assert stale_stages(done) == {"evaluate@ours"}
    assert stages_run(done.run("dvc", "repro", "-s", "evaluate@ours")) == {"evaluate@ours"}
    trained = {f"train@ours-{learner}" for learner in ("tm", "ml", "fl")}
    for name, is_trained_again in (("notation/metre.py", False), ("waveform/solver.py", True)):
        with (done.folder / "pipeline/pitchprior" / name).open("a") as file:
            file.write("CHANGED = True\n")
        stale = stale_stages(done)
        assert "evaluate@ours" in stale and (trained <= stale) == is_trained_again


def test_a_changed_learner_trains_only_its_own_cells_again(done):
    with done.params() as params:
        params["learners"]["fl"]["partials"] = 6
    rerun = stages_run(done.run("dvc", "repro", "evaluate@ours"))
    assert {name for name in rerun if "fit@" not in name} == {"train@ours-fl", "evaluate@ours"}


def test_every_module_that_training_runs_is_among_its_deps(done):
    tracer = """if True:
        import runpy, sys
        sys.path.insert(0, "stages")
        files = set()
        def note(frame, *_):
            code = frame.f_code  # functions that run, not modules and classes being defined
            if code.co_flags & 1 and "<" not in code.co_name:
                files.add("".join(code.co_filename.partition("pipeline/pitchprior/")[1:]))
        sys.argv = ["stages/train.py", "learner=fl", "grid.models=[sof,spectral,live,waveform]"]
        sys.setprofile(note)
        runpy.run_path(sys.argv[0], run_name="__main__")
        sys.setprofile(None)
        print("\\nUSED", *files)
    """
    used = done.run("python", "-c", tracer).partition("\nUSED")[2].split()
    deps = tuple(each["path"] for each in lock_of(done)["train@ours-fl"]["deps"])
    untracked = {Path(file).name for file in used if not file.startswith(deps)}
    assert used and untracked <= {"timing.py", "__init__.py"}  # neither bears on a result


def test_stages_whose_work_a_job_takes_up_depend_on_all_that_its_name_does():
    from dvc.repo import Repo

    engines = {f"pipeline/pitchprior/{part}" for part in ENGINES}
    stages = [
        s for s in Repo(str(ROOT)).index.stages if re.search(r"(fit|transcribe)\.py", str(s.cmd))
    ]
    for stage in stages:
        deps = {each.def_path for each in stage.deps}
        assert "pipeline/pitchprior" in deps or engines <= deps, stage
    assert len(stages) > 50


def test_dvcs_views_fit_a_screen_and_plot_the_curves(done):
    table = done.run("dvc", "metrics", "show")
    assert "sof-fl" in table and max(map(len, table.splitlines())) < 100
    plots = json.loads(done.run("dvc", "plots", "show", "--json"))["data"]
    for name in ("Lower bound", "Precision and recall"):
        points = plots[name][0]["content"]["data"]["values"]
        assert {point["cell"] for point in points} == {"sof-tm", "sof-ml", "sof-fl"}


def test_a_sweep_gives_the_same_figures_and_leaves_dvc_alone(done):
    done.job("-m", "learner=tm,fl", "out_dir=swept")
    for number, learner in enumerate(["tm", "fl"]):
        metrics = done.json(f"swept/{number}/metrics.json")
        assert done.json("reports/scores.json")[f"sof-{learner}"].items() <= metrics.items()
    assert not stale_stages(done)


def test_a_killed_stage_leaves_nothing_and_the_next_run_completes(done):
    before = done.json("reports/grid.json")
    (done.folder / "halting.py").write_text(HALTING_LEARNER)
    with done.params() as params:
        params["learners"]["fl"] = {"_target_": "halting.learn"}
        params["separation"]["learner_options"] = {}
    process = done.start("dvc", "repro", HALT="1")
    wait_until((done.folder / "halted").exists)
    end_process_tree(process)
    assert not list(done.folder.glob("artifacts/instruments/ours/fl.draws/*"))
    assert not (done.folder / "artifacts/instruments/ours/fl.json").exists()
    assert not list(done.folder.rglob("*.partial"))
    assert len(done.runs()) == 3
    done.run("dvc", "repro", "compare")
    assert done.json("reports/grid.json") == before


def test_a_torn_lock_is_made_again_with_the_same_bytes_in_another_folder(first_run, done):
    (done.folder / "dvc.lock").write_text("")  # as a kill can tear it
    shutil.rmtree(done.folder / ".dvc/cache")  # so that every stage is computed again
    output = done.run("pitchprior", "reproduce")
    assert "dvc.lock: it is damaged" in output and stages_run(output) == stages_run(first_run[1])
    assert lock_of(done) == lock_of(first_run[0]) and len(done.runs()) == 3


def test_no_stage_before_evaluate_depends_on_the_labels(first_run):
    from dvc.repo import Repo

    graph = Repo(str(first_run[0].folder)).index.graph  # an edge leads to what a stage needs
    truth = first_run[0].folder / "artifacts/data/truth"
    readers = {s for s in graph if any(truth.is_relative_to(dep.fs_path) for dep in s.deps)}
    (evaluate,) = (stage for stage in readers if stage.name == "evaluate@ours")
    assert all(networkx.has_path(graph, stage, evaluate) for stage in readers)


def test_what_is_logged_comes_from_the_results(done):
    (done.folder / "mlflow.db").unlink()
    with done.params() as params:
        params["learners"]["tm"]["partials"] = params["waveform"]["sweeps"] = 2
    done.run("python", "stages/track.py")
    logged = {run.info.run_name: run.data.params for run in done.runs()}["sof-tm"]
    assert (logged["kernel.partials"], logged["waveform.sweeps"]) == ("15", "4")


@pytest.mark.parametrize("loss", ["elsewhere", "deleted"])
def test_plain_dvc_repro_fills_a_store_that_lacks_the_runs(done, loss):
    from mlflow import MlflowClient

    uri = f"sqlite:///{done.folder}/{'other' if loss == 'elsewhere' else 'mlflow'}.db"
    if loss == "deleted":
        MlflowClient(uri).delete_experiment(done.runs()[0].info.experiment_id)
    else:
        Path(uri.removeprefix("sqlite:///")).write_bytes(empty_store())
    assert not stages_run(done.run("dvc", "repro", MLFLOW_TRACKING_URI=uri))
    assert finished(done, uri) == ["sof-fl", "sof-ml", "sof-tm"]


def test_stages_are_hydra_applications(done):
    for name in ("download", "fit", "train", "evaluate", "run"):
        output = done.run("python", f"stages/{name}.py", "recipe=paper", "--cfg", "job")
        assert yaml.safe_load(output)["waveform"]["solver"] == "lbfgs", name
    assert "learner: calibration, fl" in done.run("python", "stages/train.py", "--help")

    overrides = ("learner=fl", "learner.partials=2", "out_dir=by_hand")
    for name in ("download", "fit", "train", "evaluate"):
        done.run("python", f"stages/{name}.py", *overrides)
    assert len(done.json("by_hand/artifacts/kernels/fl.json")["kernels"]["60"]["variances"]) == 2
    assert list(done.json("by_hand/reports/grid.json")["f_measure"]["sof"]) == ["fl"]
    assert not stale_stages(done)


COUNTING_LEARNER = """
import pathlib
from pitchprior.learners import fl
import count

def learn(samples, rate, pitch, *, table: str):
    others = (int(pathlib.Path(name).read_text()) for name in (table, "own/more.txt"))
    return fl.learn(samples, rate, pitch, partials=count.N + sum(others))
"""


def test_a_users_learner_is_fitted_again_when_anything_that_it_reads_changes(tmp_path):
    study = Study(tmp_path / "study", learners=[], models=["sig"])
    (study.folder / "mine.py").write_text(COUNTING_LEARNER)
    with study.params() as params:
        params["learners"]["mine"] = {"_target_": "mine.learn", "table": "table.txt"}
    texts = {"count.py": "N = 1", "table.txt": "1", "own/more.txt": "1"}
    for name, text in texts.items():
        (study.folder / name).write_text(text)
    study.commit()
    study.run("dvc", "add", "own/audio/duet.wav")
    study.run("git", "add", "own/audio/duet.wav.dvc")
    study.run("dvc", "repro", "fit@ours-mine")
    for partials, name in enumerate(texts, 4):
        (study.folder / name).write_text(texts[name].replace("1", "2 "))
        study.run("dvc", "repro", "fit@ours-mine")
        kernel = study.json("artifacts/instruments/ours/mine.json")["kernels"]["60"]
        assert len(kernel["variances"]) == partials, name


def test_without_the_recording_it_runs_on_the_synthetic_one_and_claims_nothing(tmp_path):
    study = Study(tmp_path / "study", learners=["fl"], models=["sig"])
    real = tmp_path / "mirror/real.wav"
    real.parent.mkdir()
    soundfile.write(real, render(DUET, 1.8, RATE, cents=-90), RATE)
    with study.params() as params:
        params["data"] = "guitar"
        params["protocol"] = {
            "slot_s": 0.6,
            "slots": [[60], [64], [60, 64]],
            "pair_slots": [0, 1, 2],
        }
        guitar = params["recordings"]["guitar"]
        guitar["mixture"]["sha256"] = checksum(real)
        guitar["notes"] = [{"pitch": pitch, "start_s": 0.05, "end_s": 0.55} for pitch in (60, 64)]
    strict = study.run("python", "stages/download.py", "download.strict=true", fails=True)
    assert "PITCHPRIOR_DATA_MIRROR" in strict

    assert "This run is on data=synthetic" in study.run("pitchprior", "reproduce")
    grid = study.json("reports/grid.json")
    assert (grid["recording"], grid["stand_in"], grid["published"]) == ("synthetic", True, {})
    for name in ("report.html", "grid.md", "grid.tex"):
        text = (study.folder / "reports" / name).read_text()
        assert "on synthetic" in text and "98.68" not in text
    (run,) = study.runs()
    assert (run.info.run_name, run.data.params["data"]) == ("sig-fl data=synthetic", "synthetic")
    assert "published_f_measure" not in run.data.metrics
    study.commit()
    (study.folder / ".dvc/config.local").unlink()  # which said that there is no git
    output = study.run("dvc", "repro", "compare", PITCHPRIOR_DATA_MIRROR=str(real.parent))
    assert "synthetic" not in output and study.json("reports/grid.json")["stand_in"] is False
    changes = json.loads(study.run("dvc", "metrics", "diff", "--json"))
    assert changes["reports/metrics/ours.json"]["recording"]["new"] == "guitar"

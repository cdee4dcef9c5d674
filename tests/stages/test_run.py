"""stages/run.py: single jobs, sweeps, launchers and tracking."""

import errno
import re
import shutil
import sys
import tempfile

import pytest

from pitchprior.core.errors import PitchpriorError
from support import end_process_tree, free_port, wait_until

UNRELIABLE_LEARNER = """
import pathlib, time
from pitchprior.core.kernel import Kernel
from pitchprior.learners import fl

def learn(samples, rate, pitch, *, mode: str = "good"):
    if mode == "diverge":
        return Kernel([440.0], [float("nan")], [1.0])
    while mode == "wait" and not pathlib.Path("go").exists():
        pathlib.Path("waiting").touch()
        time.sleep(0.1)
    return fl.learn(samples, rate, pitch)
"""
ON_AN_ASCII_TERMINAL = """
import runpy, sys
sys.stdout.reconfigure(encoding="ascii", errors="strict")
sys.path.insert(0, "stages")
sys.argv = ["stages/run.py", "model=nmf", "out_dir=out"]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
SEARCH = """
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper

class Search(Sweeper):
    def setup(self, **context):
        self.launcher = Plugins.instance().instantiate_launcher(**context)

    def sweep(self, arguments):
        jobs = [[*arguments[1:], f"learner.partials={count}"] for count in (2, 5)]
        print("returned", [job.return_value for job in self.launcher.launch(jobs, 0)])

ConfigStore.instance().store("search", {"_target_": "hydra_plugins.search.Search"}, "hydra/sweeper")
"""


@pytest.fixture
def unreliable(study):
    (study.folder / "unreliable.py").write_text(UNRELIABLE_LEARNER)
    with study.params() as params:
        params["learners"]["tm"] = {"_target_": "unreliable.learn", "mode": "good"}
        params["learner"] = "tm"
    return study


def statuses(runs):
    return {run.info.run_name: run.info.status for run in runs}


def test_awkward_paths_pass_through_hydra(study):
    name = "it's a,b=c ${x} 音"
    shutil.copy(study.folder / "own/audio/duet.wav", study.folder / f"{name}.wav")
    study.job(f"own.audio={name}.wav", f"out_dir={name}")
    assert study.json(f"{name}/metrics.json")["f_measure"] > 95
    notes = (study.folder / name / "notes.csv").read_text().splitlines()
    assert notes[0] == "start_time_s,end_time_s,pitch_midi" and len(notes) == 5


def test_names_that_the_terminal_or_unicode_cannot_hold_stop_nothing(study):
    name = "caf\udce9"  # Latin-1 on a system of UTF-8
    (study.folder / "own/audio/duet.wav").rename(study.folder / f"own/audio/{name}.wav")
    output = study.run("python", "-c", ON_AN_ASCII_TERMINAL)
    assert "take=2 $HOME \\u97f3" in output and "warning" not in output
    assert study.runs()[0].data.params["recording"].startswith("caf\\udce9")


def test_a_password_reaches_no_output_and_no_result(study):
    study.commit()
    with study.params() as params:
        params["tracking"]["uri"] = f"http://localhost:Zq9#xK7@127.0.0.1:{free_port()}"
    output = study.job("--cfg", "job") + study.job(fails=True)
    assert "http://***@127.0.0.1" in output
    assert not re.search("Zq9|xK7", output)
    results = {file.name: file for file in study.folder.glob("outputs/**/*.*") if file.is_file()}
    assert "config.yaml" in results
    assert not [file for file in results.values() if re.search(b"Zq9|xK7", file.read_bytes())]


@pytest.mark.parametrize("launcher", [[], ["hydra/launcher=joblib"]], ids=str)
def test_a_sweep_refits_and_nests_its_runs(study, launcher):
    output = study.job("-m", "learners.fl.partials=2,9", "out_dir=out", *launcher)
    for number, partials in enumerate([2, 9]):
        kernels = study.json(f"out/{number}/kernels.json")["kernels"]
        assert len(kernels["60"]["variances"]) == partials
    assert re.search(r"\| sig-fl learners.fl.partials=2 +\| [\d.]+ +\| baseline", output)
    *children, parent = runs = study.runs()
    assert {run.data.tags["mlflow.parentRunId"] for run in children} == {parent.info.run_id}
    assert list(statuses(runs).values()) == ["FINISHED"] * 3
    assert not (study.folder / "artifacts").exists()


def test_runs_are_named_by_the_overrides_that_they_read(study):
    study.job("learner.partials=5", "waveform.lbfgs.iterations=3", "out_dir=one")
    study.job("-m", "learner=tm,fl", "learners.tm.partials=4", "out_dir=out")
    names = {
        "sig-fl partials=5",
        "sig-tm partials=4",
        "sig-fl",
        "sweep learner",
    }
    assert set(statuses(study.runs())) == names


def test_an_override_that_a_run_does_not_read_is_named(study):
    unread = "waveform.lbfgs.iterations=3"
    assert "waveform.lbfgs.iterations has no effect: sig-fl" in study.job(unread)
    output = study.job("-m", "learner=tm,fl", "learners.tm.partials=2,3", "learners.fl.order=1.5")
    assert re.findall(r"(\S+) has no effect: (\S+)", output) == [("learners.tm.partials", "sig-fl")]


def test_a_glob_sweeps_every_learner_with_the_users_own(study):
    study.add_plugin("learner", "mine", "from pitchprior.learners.tm import learn", "learn")
    output = study.job("-m", "learner=glob(*,exclude=[ml,calibration])", "out_dir=out")
    assert re.findall(r"job \d of 5: sig-(\w+)", output) == [
        "fl",
        "generic",
        "mine",
        "tm",
        "untrained",
    ]


def test_a_sweeper_plugin_gets_each_jobs_score(study):
    plugin = study.folder / "plugins/hydra_plugins/search.py"
    plugin.parent.mkdir(parents=True)
    plugin.write_text(SEARCH)
    arguments = ("-m", "hydra/sweeper=search", "learner.partials=int(interval(1,9))", "out_dir=out")
    output = study.run(
        sys.executable, "stages/run.py", *arguments, PYTHONPATH=str(plugin.parents[1])
    )
    scores = [study.json(f"out/{job}/metrics.json")["f_measure"] for job in (0, 1)]
    assert f"returned {scores}" in output and "| sig-fl learner.partials=5 " in output


def test_a_diverging_job_is_marked_and_loses_no_other(unreliable):
    output = unreliable.job("-m", "learners.tm.mode=diverge,good", "out_dir=out", fails=True)
    assert "the fit diverged" in output
    table = (unreliable.folder / "out/sweep.csv").read_text()
    assert "0,diverge,FAILED,," in table and "1,good,ok," in table and "nan" not in table
    found = statuses(unreliable.runs())
    assert found["sig-tm mode=diverge"] == "FAILED"
    assert found["sig-tm mode=good"] == "FINISHED"


@pytest.mark.parametrize(
    ("override", "named"),
    [
        ("learners.fl.partails=3,4", "partails"),
        ("learners.fl.partials=3,0", "learners.fl.partials=0"),
        ("out_dir=reports/mine", "belongs to DVC"),
        (f"tracking.uri=http://127.0.0.1:{free_port()}", "unreachable"),
    ],
    ids=["key", "value", "folder", "server"],
)
def test_a_bad_sweep_is_refused_before_any_work(study, override, named):
    (study.folder / "mlflow.db").unlink()
    assert named in study.job("-m", override, fails=True)
    assert not list(study.folder.rglob("kernels.json"))
    assert not (study.folder / "mlflow.db").exists()


def test_an_unreachable_server_stops_the_first_stage(study):
    dead = f"http://127.0.0.1:{free_port()}"
    output = study.run("python", "stages/download.py", fails=True, MLFLOW_TRACKING_URI=dead)
    assert f"{dead}: the MLflow tracking server is unreachable" in output


def test_a_read_only_folder_is_reported(study, monkeypatch):
    def refuse(**_):  # permissions do not bind root
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    with pytest.raises(PitchpriorError, match=r"out: cannot write here \(Read-only"):
        study.cell()


def test_two_jobs_that_start_at_once_on_a_new_store_both_log(study):
    (study.folder / "mlflow.db").unlink()
    jobs = [study.start("python", "stages/run.py", f"model={model}") for model in ("sig", "loo")]
    outputs = [job.communicate()[0] for job in jobs]
    assert statuses(study.runs()) == {"sig-fl": "FINISHED", "loo-fl": "FINISHED"}, outputs


def test_a_killed_job_never_looks_finished(unreliable):
    job = unreliable.start("python", "stages/run.py", "learners.tm.mode=wait", "out_dir=out")
    wait_until((unreliable.folder / "waiting").exists)
    end_process_tree(job)
    assert not (unreliable.folder / "out/metrics.json").exists()
    unreliable.cell(learner="fl")
    assert statuses(unreliable.runs()) == {
        "sig-tm mode=wait": "KILLED",
        "sig-fl": "FINISHED",
    }


def test_a_server_takes_runs_and_its_death_loses_no_result(unreliable):
    with unreliable.mlflow_server() as (server, address, _):
        remote = f"tracking.uri={address}"
        unreliable.job("-m", "learner=fl", "hydra/launcher=submitit_local", remote)
        job, sweep = unreliable.runs(address)
        assert (job.info.run_name, job.info.status) == ("sig-fl", "FINISHED")
        assert job.data.tags["mlflow.parentRunId"] == sweep.info.run_id
        arguments = ("-m", "learners.tm.mode=wait,good", "out_dir=out", remote)
        sweep = unreliable.start("python", "stages/run.py", *arguments)
        wait_until((unreliable.folder / "waiting").exists)
        end_process_tree(server)
    (unreliable.folder / "go").touch()
    assert "Results on disk are kept" in sweep.communicate()[0]
    assert (unreliable.folder / "out/sweep.csv").read_text().count(",ok,") == 2


@pytest.mark.parametrize("sweep", [[], ["-m"]], ids=["job", "sweep"])
def test_paths_hold_from_another_folder_and_under_chdir(study, tmp_path, sweep):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    shutil.copy(study.folder / "own/audio/duet.wav", elsewhere / "here.wav")
    arguments = (*sweep, "hydra.job.chdir=true", "own.audio=here.wav", "out_dir=out")
    output = study.run("python", study.folder / "stages/run.py", *arguments, cwd=elsewhere)
    assert f"Results are in {elsewhere / 'out'}" in output  # the labels are params.yaml's
    assert len(list(elsewhere.glob("out/**/metrics.json"))) == 1

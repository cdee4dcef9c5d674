"""Miniature studies, and the config that their scripts would get."""

import copy
import json
import os
import shutil
import subprocess
import tempfile
import urllib.request
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import soundfile
import yaml

import forks
from glue import load
from pitchprior.core.synthesis import render
from pitchprior.experiment import reuse
from pitchprior.experiment.runs.job import run_job
from pitchprior.experiment.study.layout import lay_out, link_library
from pitchprior.io.writers import write_notes
from support import DUET, RATE, end_process_tree, free_port, melody, play, wait_until


def load_config(root, changes=None):
    """Compose the config of the study in `root`, with `changes` under dotted keys."""

    def override(key, value):
        if key in ("data", "learner", "model", "recipe"):
            return f"{key}={value}"
        text = value if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
        return f"++{key}={text}"

    return load(root, [override(*each) for each in (changes or {}).items()])


@cache
def empty_store():
    """Return the bytes of an empty MLflow store. It is cached, as making one takes seconds."""
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory() as folder:
        MlflowClient(f"sqlite:///{folder}/mlflow.db")
        return Path(folder, "mlflow.db").read_bytes()


class Study:
    """A small study on a synthetic duet. All its URLs are on localhost."""

    def __init__(
        self,
        folder,
        *,
        learners=("tm", "fl"),
        models=("sig", "loo"),
        create=lay_out,
        store=True,
        paper=False,
    ):
        self.folder = folder
        self.bin = forks.programs(empty_store())
        create(folder)
        if not paper and (folder / "conf/grid.yaml").exists():  # it takes TensorFlow's import
            (folder / "conf/grid.yaml").write_text("grid: {recipes: [ours]}\n")
        if store:
            (folder / "mlflow.db").write_bytes(empty_store())
        soundfile.write(folder / "own/audio/duet.wav", render(DUET, 1.8, RATE), RATE)
        write_notes(folder / "own/labels/duet.csv", DUET)
        with self.params() as params:
            params["data"] = "own"
            params["learners"] = {name: params["learners"][name] for name in learners}
            params["models"] = {name: params["models"][name] for name in models}
            params["download"].update(mirrors=[], retries=0)
            params["bootstrap"]["draws"] = 50
            for recording in params["recordings"].values():
                for file in [recording["mixture"], *(note["stem"] for note in recording["notes"])]:
                    file["url"] = f"http://127.0.0.1:{free_port()}/sound.wav"

    @classmethod
    def unzipped(cls, archive, folder):
        """Unpack a stored study folder, without changing its files."""
        study = cls.__new__(cls)
        study.folder, study.bin = folder, forks.programs(empty_store())
        shutil.unpack_archive(archive, folder)
        link_library(folder)
        return study

    def add_set(self, name):
        """Add a set of whole pieces: one to calibrate on, and two to score."""
        for seed, piece in enumerate(["calibration/a", "test/b", "test/c"]):
            play(self.folder / f"own/{name}/{piece}.wav", melody(seed))
            write_notes(self.folder / f"own/{name}/{piece}.csv", melody(seed))
        with self.params() as params:
            params["datasets"] = {name: {"folder": f"own/{name}"}}
            params["calibration"]["least_remixes"] = 3
            params["calibration"]["teaching"]["most_steps"] = 60

    def add_plugin(self, group, name, source, function, **options):
        """Write a plugin's source to own/, and add its entry to params.yaml."""
        (file := self.folder / f"own/{group}s/{name}.py").parent.mkdir(exist_ok=True)
        file.write_text(source)
        with self.params() as params:
            params[f"{group}s"][name] = {"_target_": f"own.{group}s.{name}.{function}", **options}

    def own_library(self):
        """Replace the link to the library by a copy that can be edited, as in a clone."""
        link = self.folder / "pipeline/pitchprior"
        library = link.resolve()
        link.unlink()
        return shutil.copytree(library, link)

    def copied_to(self, folder):
        other = copy.copy(self)
        other.folder = shutil.copytree(self.folder, folder, symlinks=True)
        return other

    @contextmanager
    def params(self):
        params = yaml.safe_load((self.folder / "params.yaml").read_text())
        yield params
        (self.folder / "params.yaml").write_text(yaml.safe_dump(params, sort_keys=False))

    def start(self, *command, cwd=None, **variables):
        environment = os.environ | {"PATH": f"{self.bin}{os.pathsep}{os.environ['PATH']}"}
        environment |= variables
        return subprocess.Popen(
            command,
            cwd=cwd or self.folder,
            stdin=subprocess.DEVNULL,
            env=environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def run(self, *command, fails=False, **variables):
        process = self.start(*command, **variables)
        output = process.communicate()[0]
        assert bool(process.returncode) == fails, output
        assert "Traceback" not in output, output
        return output

    def job(self, *arguments, **options):
        return self.run("python", "stages/run.py", *arguments, **options)

    def cell(self, **changes):
        """Run a job in this process, to save import time. `a__b` stands for the key `a.b`."""
        reuse.forget()
        config = load_config(self.folder, {k.replace("__", "."): v for k, v in changes.items()})
        return run_job(
            config.cell(), self.folder / "out", config.params.tracking, config.params.study
        )

    def json(self, relative):
        return json.loads((self.folder / relative).read_text())

    def runs(self, uri=None, experiment="pitchprior"):
        from mlflow import MlflowClient

        client = MlflowClient(uri or f"sqlite:///{self.folder}/mlflow.db")
        return client.search_runs([client.get_experiment_by_name(experiment).experiment_id])

    def commit(self):
        for command in ("init -q", "config user.name test", "config user.email test@localhost"):
            self.run("git", *command.split())
        self.run("git", "add", "--all")
        self.run("git", "commit", "-qm", "Start")

    @contextmanager
    def mlflow_server(self):
        """Yields the process, its address, and the link that `pitchprior ui` printed."""
        port = free_port()
        address = f"http://127.0.0.1:{port}"
        server = self.start("pitchprior", "ui", "--port", str(port))

        def answers():
            with suppress(OSError), urllib.request.urlopen(f"{address}/health", timeout=2):
                return True

        try:
            link = next(line.strip() for line in server.stdout if line.startswith("http"))
            wait_until(answers)
            yield server, address, link
        finally:
            end_process_tree(server)

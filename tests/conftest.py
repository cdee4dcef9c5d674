import os
import re
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pitchprior.cli import main
from pitchprior.experiment.tracking.store import MLFLOW_ENVIRONMENT
from support import MIRRORS, as_draft

# Whatever the user has set for their own work must neither steer a test nor be reached by one.
USERS_VARIABLES = re.compile(
    r"(PITCHPRIOR|MLFLOW|DATABRICKS|DVC|HYDRA|GIT)_.*|BASIC_PITCH|HARMONICA_PYTHON|OMP_NUM_THREADS"
)
for name in list(filter(USERS_VARIABLES.fullmatch, os.environ)):
    del os.environ[name]
os.environ.update(GIT_CONFIG_GLOBAL=os.devnull, GIT_CONFIG_NOSYSTEM="1")
os.environ.update(MLFLOW_ENVIRONMENT, DVC_NO_ANALYTICS="1", no_proxy="127.0.0.1,localhost")
os.environ["MLFLOW_HTTP_REQUEST_MAX_RETRIES"] = "0"  # a dead server stays dead

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

# They run scripts or load TensorFlow. So does any test that takes a study.
SLOW = ("stages", "docs/test_commands.py", "distribution", "experiment/study", "gp")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The slow tests go first, so that no worker waits for another at the end."""
    folders = [Path(__file__).parent / name for name in SLOW]
    for item in items:
        if "study" in item.fixturenames or any(map(item.path.is_relative_to, folders)):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


@pytest.fixture
def mirror(monkeypatch):
    """Lets the product find the real recordings."""
    monkeypatch.setenv("PITCHPRIOR_DATA_MIRROR", os.pathsep.join(map(str, MIRRORS)))


@pytest.fixture
def study(tmp_path, monkeypatch):
    from matplotlib.figure import Figure

    from studies import Study

    monkeypatch.setattr(Figure, "savefig", as_draft(Figure.savefig))
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield Study(tmp_path / "my study, take=2 $HOME 音")
    for name, module in list(sys.modules.items()):  # the next study may use the same names
        if name.partition(".")[0] == "own" or str(tmp_path) in str(vars(module).get("__file__")):
            del sys.modules[name]


@pytest.fixture
def cli(capfd):
    """Runs the command in this process. Returns what it printed, native libraries included."""

    def run(*arguments, status=0):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        output = "".join(capfd.readouterr())
        assert code == status, output
        return output

    return run

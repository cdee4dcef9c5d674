import os

import pytest
from hypothesis import HealthCheck, settings

from pitchprior.cli import main
from pitchprior.experiment.tracking.store import MLFLOW_ENVIRONMENT
from support import Study

os.environ.update(MLFLOW_ENVIRONMENT, DVC_NO_ANALYTICS="1", no_proxy="127.0.0.1,localhost")
os.environ["MLFLOW_HTTP_REQUEST_MAX_RETRIES"] = "0"  # a dead server stays dead
os.environ.pop("MLFLOW_TRACKING_URI", None)
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
SLOW = {
    "test_pipeline",
    "test_real_recordings",
    "test_trust",
    "test_docs",
    "test_sweeps",
    "test_recipes",
}


def pytest_collection_modifyitems(items):
    """The slow files go first, so that no worker waits for another at the end."""
    items.sort(key=lambda item: item.path.stem not in SLOW)


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path / "my project, take=2 $HOME 音")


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

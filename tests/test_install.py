"""The wheel, in an environment of its own that is never activated."""

import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.project.layout import lay_out
from support import ROOT, Project


def test_an_installed_wheel_reproduces_the_grid(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "env", symlinks=True)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    with zipfile.ZipFile(wheel) as archive:
        names = {name.partition("/")[0] for name in archive.namelist()}
        archive.extractall(packages)
    assert {name for name in names if not name.endswith(".dist-info")} == {"pitchprior"}
    # The dependencies are borrowed, as tests reach no registry. The checkout is not among them.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    command = (tmp_path / "env/bin/python", "-m", "pitchprior")

    def init(folder):
        subprocess.run([*command, "init", folder], check=True, cwd=tmp_path)

    project = Project(
        tmp_path / "project", learners=["fl"], models=["sig"], create=init, store=False
    )
    project.bin = tmp_path / "nowhere"
    project.run(*command, "reproduce", project.folder)
    assert project.json("reports/grid.json")["f_measure"]["sig"]["fl"] > 95
    assert (project.folder / "pipeline/pitchprior").resolve() == packages / "pitchprior"


def test_init_overwrites_nothing(project):
    edited = (project.folder / "params.yaml").read_text()
    with pytest.raises(PitchpriorError, match=r"params\.yaml: it exists"):
        lay_out(project.folder)
    assert (project.folder / "params.yaml").read_text() == edited

import sys

import pytest

from pitchprior.experiment.study import reproduce


@pytest.mark.parametrize("has_another", [False, True], ids=["no python", "another python"])
def test_the_stages_get_this_python_whatever_its_name(tmp_path, monkeypatch, has_another):
    folder = tmp_path / "my bin"
    folder.mkdir()
    ours = folder / "python3"  # as DVC, it runs a stage
    ours.write_text('#!/bin/sh\nif [ "$1" = -m ]; then python stage; else echo "ours: $1"; fi\n')
    if has_another:
        (folder / "python").write_text("#!/bin/sh\necho another\n")
    for program in folder.iterdir():
        program.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(ours))
    monkeypatch.setenv("PATH", str(folder))
    assert reproduce._dvc(tmp_path, "repro", capture=True).stdout == "ours: stage\n"

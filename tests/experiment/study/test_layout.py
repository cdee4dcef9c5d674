from pathlib import Path

import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.paths import LIBRARY
from pitchprior.experiment.study.layout import lay_out, link_library
from studies import Study


def test_init_overwrites_nothing(study):
    edited = (study.folder / "params.yaml").read_text()
    with pytest.raises(PitchpriorError, match=r"params\.yaml: it exists"):
        lay_out(study.folder)
    assert (study.folder / "params.yaml").read_text() == edited


def test_the_library_is_copied_where_links_are_refused(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError("A required privilege is not held by the client")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    study = Study(tmp_path / "study")
    study.job("out_dir=out")
    assert study.json("out/metrics.json")["f_measure"] > 95
    copy = study.folder / "pipeline/pitchprior"
    (copy / ".copy").write_text("an earlier release")
    (copy / "scoring.py").unlink()
    link_library(study.folder)
    assert (copy / "scoring.py").read_bytes() == (LIBRARY / "scoring.py").read_bytes()


def test_plain_dvc_runs_after_init(study, tmp_path):
    study.run("pitchprior", "init", tmp_path / "new")
    assert "Running stage 'imports'" in study.run("dvc", "repro", "imports", cwd=tmp_path / "new")

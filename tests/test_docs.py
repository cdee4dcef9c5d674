"""The `sh` blocks of the docs, run as written in a miniature project.

Blocks marked `bash` need a cluster, an installation or a server; other tests cover their paths.
"""

import re

import pytest
import yaml

from pitchprior import Note
from pitchprior.io.writers import write_notes
from support import DUET, ROOT, Project, play

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def run_page(project, page):
    scripts = blocks(page, "sh")
    assert scripts
    return "".join(project.run("bash", "-ec", script) for script in scripts)


def test_experiments_page(tmp_path):
    project = Project(tmp_path / "project", models=["sig"])
    project.commit()
    output = run_page(project, "experiments.md")
    assert re.search(r"reports/grid\.json +f_measure\.sig\.fl +\d", output)  # metrics diff
    assert (project.folder / "dvc_plots/index.html").exists()
    assert any((tmp_path / "store").rglob("*"))
    assert all(len(run.data.tags["mlflow.source.git.commit"]) == 40 for run in project.runs())


def test_extending_page(tmp_path):
    project = Project(tmp_path / "project", learners=["fl"], models=["sig"])
    (project.folder / "sawtooth.py").write_text(blocks("extending.md", "python")[0])
    with project.params() as params:
        params["learners"] |= yaml.safe_load(blocks("extending.md", "yaml")[0])["learners"]
    project.commit()
    run_page(project, "extending.md")
    assert project.json("reports/grid.json")["f_measure"]["sig"]["sawtooth"] > 90


def test_transcribing_page(project):
    for pitch in (60, 64):
        play(project.folder / f"notes/note-{pitch}.wav", [Note(0.1, 1, pitch)])
    play(project.folder / "piece.wav", DUET)
    write_notes(project.folder / "piece.csv", DUET)
    assert "| piece | 100.0" in run_page(project, "transcribing.md")
    assert project.run("python", "-c", blocks("transcribing.md", "python")[0]).endswith("100.0\n")


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("conf/experiment/*")))
def test_each_experiment_runs_and_is_documented(tmp_path, name):
    assert f"### `{name}`" in (ROOT / "docs/findings.md").read_text()
    project = Project(tmp_path, learners=["tm", "ml", "fl"], models=["sig", "sig_all"])
    project.job(f"experiment={name}", "learner=tm", "model=sig", "out_dir=out")
    assert (project.folder / "out/sweep.png").exists()
    params = {path.read_text() for path in project.folder.glob("out/*/params.json")}
    assert len(params) == len(list(project.folder.glob("out/*/metrics.json"))) > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []

"""The `sh` blocks of the docs, run as written in a miniature project.

Blocks marked `bash` need a cluster, an installation or a server; other tests cover their paths.
"""

import json
import pkgutil
import re
import subprocess

import pytest
import yaml

from pitchprior import Note
from pitchprior.io.writers import write_notes
from support import DUET, ROOT, Study, ffmpeg, play

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def run_page(study, page):
    scripts = blocks(page, "sh")
    assert scripts
    return "".join(study.run("bash", "-ec", script) for script in scripts)


def test_experiments_page(tmp_path):
    study = Study(tmp_path / "project", models=["sig"])
    study.commit()
    output = run_page(study, "experiments.md")
    assert re.search(r"reports/grid\.json +f_measure\.sig\.fl +\d", output)  # metrics diff
    assert (study.folder / "dvc_plots/index.html").exists()
    assert any((tmp_path / "store").rglob("*"))
    assert all(len(run.data.tags["mlflow.source.git.commit"]) == 40 for run in study.runs())


def test_extending_page(tmp_path):
    study = Study(tmp_path / "project", learners=["fl"], models=["sig"])
    for source in blocks("extending.md", "python"):
        (study.folder / source.split()[1]).write_text(source)  # its first line names it
    study.add_set("recital")
    with study.params() as params:
        params["datasets"] = {}
        for entry in map(yaml.safe_load, blocks("extending.md", "yaml")):
            for section, values in entry.items():
                params[section] |= values
    study.commit()
    output = run_page(study, "extending.md")
    assert study.json("reports/grid.json")["f_measure"]["sig"]["sawtooth"] > 90
    scores = dict(re.findall(r"(\S+): F (\S+)\. Results", output))
    assert float(scores["registers-fl"]) > 90 and float(scores["spectral-calibration"]) > 80


def test_transcribing_page(study):
    for pitch in (60, 64):
        play(study.folder / f"notes/note-{pitch}.wav", [Note(0.1, 1, pitch)])
    play(study.folder / "piece.wav", DUET)
    write_notes(study.folder / "piece.csv", DUET)
    assert "| piece | 100.0" in run_page(study, "transcribing.md")
    assert study.run("python", "-c", blocks("transcribing.md", "python")[0]).endswith("100.0\n")


def test_listening_page(study):
    ffmpeg("-version")
    play(study.folder / "piece.wav", DUET)
    events = [json.loads(line) for line in re.findall(r"{.*", run_page(study, "listening.md"))]
    shown = json.loads(blocks("listening.md", "json")[0].splitlines()[0])
    assert len(events) == 2 * len(DUET) and list(events[0]) == list(shown)
    assert study.run("python", "-c", blocks("listening.md", "python")[0]).startswith("on 60 ")


@pytest.mark.parametrize(
    ("name", "fewer"),
    {
        "noise": ["noise.snr_db=20,0"],
        "orders": [],
        "partials": ["study.value=2,9"],
        "precision_recall": [],
        "tuning": [],
    }.items(),
)
def test_each_experiment_runs_and_is_documented(tmp_path, name, fewer):
    assert f"### `{name}`" in (ROOT / "docs/findings.md").read_text()
    study = Study(tmp_path, learners=["tm", "ml", "fl"], models=["sig", "sig_all"])
    study.job(f"experiment={name}", "learner=tm", "model=sig", "out_dir=out", *fewer)
    assert (study.folder / "out/sweep.png").exists()
    params = {path.read_text() for path in study.folder.glob("out/*/params.json")}
    assert len(params) == len(list(study.folder.glob("out/*/metrics.json"))) > 0


def test_the_readmes_grid_is_the_committed_one_from_the_papers_recording():
    show = ["git", "show", ":reports/grid.json"]  # a local run may have rewritten the file itself
    found = subprocess.run(show, cwd=ROOT, capture_output=True)
    grid = json.loads(found.stdout or pytest.skip("this is no git clone"))
    guitar = yaml.safe_load((ROOT / "params.yaml").read_text())["recordings"]["guitar"]
    assert not grid["stand_in"] and grid["recording_sha256"] == guitar["mixture"]["sha256"]
    for model, learners in grid["published"].items():
        rows = [grid[key][model] for key in ("published", "reproduced", "f_measure")]
        cells = (" / ".join(f"{row[learner]:.2f}" for row in rows) for learner in learners)
        assert " | ".join(cells) in (ROOT / "README.md").read_text()


def anchors(page):
    titles = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_their_anchors_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)


def test_the_pages_that_the_source_cites_exist():
    sources = [*ROOT.glob("pipeline/**/*.py"), *ROOT.glob("conf/**/*.yaml"), ROOT / "params.yaml"]
    cited = {name for file in sources for name in re.findall(r"docs/[\w-]+\.md", file.read_text())}
    assert cited and all((ROOT / name).exists() for name in cited)


def test_the_architecture_page_names_functions_that_exist():
    table = (ROOT / "docs/architecture.md").read_text().partition("## From the paper")[2]
    names = re.findall(r"`([\w.]+)`", table)
    assert names and all(pkgutil.resolve_name(f"pitchprior.{name}") for name in names)

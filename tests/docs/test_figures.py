"""The docs' tables of the paper's experiment are those of the committed metrics."""

import json
import subprocess
from statistics import median

import pytest
import yaml

from pitchprior.core.console import table
from pitchprior.experiment.reporting.ranking import ranking_exhibit
from pitchprior.experiment.reporting.readings import readings_exhibit
from support import ROOT, table_row

README, FINDINGS = ((ROOT / name).read_text() for name in ("README.md", "docs/findings.md"))


def committed(name):
    """A local run may have rewritten the file itself."""
    found = subprocess.run(["git", "show", f":reports/{name}"], cwd=ROOT, capture_output=True)
    return json.loads(found.stdout or pytest.skip("this is no git clone"))


def cells(grid):
    return [(model, learner) for model, row in grid["published"].items() for learner in row]


def test_the_readmes_grid_is_the_committed_one_from_the_papers_recording():
    grid = committed("grid.json")
    guitar = yaml.safe_load((ROOT / "params.yaml").read_text())["recordings"]["guitar"]
    assert not grid["stand_in"] and grid["recording_sha256"] == guitar["mixture"]["sha256"]
    for model, learner in cells(grid):
        published, reproduced, ours, draws = (
            grid[key][model][learner] for key in ("published", "reproduced", "f_measure", "draws")
        )
        span = f"{min(draws):.2f} to {max(draws):.2f}" if len(draws) > 1 else "-"
        row = [f"{published:.2f}", f"{reproduced:.2f}", span, str(len(draws)), f"{ours:.2f}"]
        assert table_row(README, f"{model}-{learner}".upper()) == row
        assert reproduced == median(draws) and ours >= 99.8


def test_the_readings_have_nine_draws_of_each_cell_and_reproduce_the_grid():
    """Within the tolerances of "Did I reproduce it?"."""
    grid, readings = committed("grid.json"), committed("readings/readings.json")
    for model, learner in cells(grid):
        cell = readings[name := f"{model}-{learner}"]
        tolerance = 0.5 if name in ("sig-tm", "sig-fl", "loo-tm") else 7
        assert len(cell["draws"]) >= 9
        for figure in cell["by_seed"].values():
            assert figure == pytest.approx(grid["reproduced"][model][learner], abs=tolerance)


def test_the_findings_show_the_committed_readings(tmp_path):
    for name in ("readings.json", "claims.json"):
        (tmp_path / name).write_text(json.dumps(committed(f"readings/{name}")))
    for each in readings_exhibit(tmp_path).tables:
        assert table(each.rows) in FINDINGS, each.title


def test_the_readme_and_the_findings_show_the_committed_ranking():
    summary, *others = ranking_exhibit(committed("ranking/ranking.json")).tables
    assert table(summary.rows) in README
    for each in others:
        assert table(each.rows) in FINDINGS or "note F" in each.title, each.title

"""The docs' tables are those of the committed metrics."""

import json
import re
import runpy
import subprocess
from statistics import median
from types import SimpleNamespace

import pytest
import yaml

from support import ROOT


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """As git's index has them: a local run may have rewritten the files themselves."""
    folder = tmp_path_factory.mktemp("committed")
    listing = subprocess.run(
        ["git", "ls-files", "reports"], cwd=ROOT, capture_output=True, text=True
    )
    names = listing.stdout.split() or pytest.skip("this is no git clone")
    subprocess.run(["git", "checkout-index", f"--prefix={folder}/", *names], cwd=ROOT, check=True)
    return folder / "reports"


def cells(grid):
    return [(model, learner) for model, row in grid["published"].items() for learner in row]


@pytest.mark.slow
def test_every_table_is_what_make_tables_writes_and_no_other_holds_figures(reports):
    script = SimpleNamespace(**runpy.run_path(str(ROOT / "docs/tables.py")))
    tables, shown = script.all_tables(reports), set()
    for page in script.PAGES:
        text = page.read_text()
        assert script.with_tables(text, tables) == text, page
        shown |= set(re.findall(r"<!-- table: (\S+)", text))
        unmarked = re.sub(r"<!-- table: .*\n+(\|.*\n)*", "", text)
        assert not re.findall(r"\| +\d+\.\d+[ /\d.]*\|", unmarked), page
    assert shown == tables.keys()


def test_the_committed_grid_is_from_the_papers_recording(reports):
    grid = json.loads((reports / "grid.json").read_text())
    guitar = yaml.safe_load((ROOT / "params.yaml").read_text())["recordings"]["guitar"]
    assert not grid["stand_in"] and grid["recording_sha256"] == guitar["mixture"]["sha256"]
    for model, learner in cells(grid):
        assert grid["reproduced"][model][learner] == median(grid["draws"][model][learner])
        assert grid["f_measure"][model][learner] >= 99.8


def test_the_readings_have_nine_draws_of_each_cell_and_reproduce_the_grid(reports):
    """Within the tolerances of "Did I reproduce it?"."""
    grid, readings = (
        json.loads((reports / n).read_text()) for n in ("grid.json", "readings/readings.json")
    )
    for model, learner in cells(grid):
        cell = readings[name := f"{model}-{learner}"]
        tolerance = {"sig-tm": 0.5, "sig-fl": 0.5, "loo-tm": 0.5, "sig-ml": 14}.get(name, 7)
        assert len(cell["draws"]) >= 9
        for figure in cell["by_seed"].values():
            assert figure == pytest.approx(grid["reproduced"][model][learner], abs=tolerance)

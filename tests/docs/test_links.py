"""What the docs point to or quote is there."""

import json
import pkgutil
import re
import subprocess

import pytest
import yaml

from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    titles = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_their_anchors_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)


def test_the_pages_that_the_source_cites_exist():
    sources = [*ROOT.glob("pipeline/**/*.py"), *ROOT.glob("conf/**/*.yaml"), ROOT / "params.yaml"]
    cited = {name for file in sources for name in re.findall(r"docs/[\w-]+\.md", file.read_text())}
    assert cited and all((ROOT / name).exists() for name in cited)


@pytest.mark.slow  # it loads TensorFlow
def test_the_architecture_page_names_functions_that_exist():
    table = (ROOT / "docs/architecture.md").read_text().partition("## From the paper")[2]
    names = re.findall(r"`([\w.]+)`", table)
    assert names and all(pkgutil.resolve_name(f"pitchprior.{name}") for name in names)

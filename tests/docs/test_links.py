"""What the docs point to is there."""

import pkgutil
import re

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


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


@pytest.mark.slow  # it loads TensorFlow
def test_the_architecture_page_names_functions_that_exist():
    table = (ROOT / "docs/architecture.md").read_text().partition("## From the paper")[2]
    names = re.findall(r"`([\w.]+)`", table)
    assert names and all(pkgutil.resolve_name(f"pitchprior.{name}") for name in names)

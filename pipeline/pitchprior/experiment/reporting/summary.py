"""The summary that the terminal shows, which is the first part of reports/grid.md."""

from pathlib import Path

from pitchprior.experiment.config import paths

DETAILS = "## Details\n"  # the terminal stops at this heading


def read_summary(file: Path) -> str:
    """Return the part of `file` before its details, with a pointer to the full report."""
    text = file.read_text(encoding="utf-8").partition(DETAILS)[0]
    return f"\n{text}The full report, with figures, intervals and audio, is in {paths.PAGE}"

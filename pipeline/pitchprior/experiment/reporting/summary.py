"""What the terminal shows of reports/grid.md."""

from pathlib import Path

from pitchprior.experiment.config import paths

DETAILS = "## Details\n"  # the terminal stops at this heading


def read_summary(file: Path) -> str:
    """The part of `file` before its details, and where to find the rest."""
    text = file.read_text(encoding="utf-8").partition(DETAILS)[0]
    return f"\n{text}The figures, the intervals and the audio are in {paths.PAGE}"

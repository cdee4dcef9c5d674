"""The tables and figures that present a sweep, a comparison or a ranking."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from pitchprior.core.files import write_text
from pitchprior.experiment.reporting.tables import Table, as_latex, as_markdown
from pitchprior.plots.style import save

TEXT, LATEX = "table.md", "table.tex"


@dataclass(frozen=True)
class Exhibit:
    """Tables, and figures keyed by their file names without a suffix."""

    tables: Sequence[Table]
    figures: Mapping[str, Figure] = field(default_factory=dict)

    def write(self, folder: Path) -> str:
        """Write Markdown and LaTeX tables, and PNG and PDF figures. Return the Markdown."""
        for stem, figure in self.figures.items():
            save(figure, folder / f"{stem}.png", folder / f"{stem}.pdf")
        write_text(folder / LATEX, as_latex(self.tables))
        write_text(folder / TEXT, text := as_markdown(self.tables))
        return text

    def is_written_in(self, folder: Path) -> bool:
        """Return whether `folder` holds exactly these tables."""
        file = folder / TEXT
        return file.exists() and file.read_text("utf-8") == as_markdown(self.tables)

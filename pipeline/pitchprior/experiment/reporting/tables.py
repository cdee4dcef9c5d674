"""Tables of text, and their Markdown and LaTeX forms."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pitchprior.core.console import table

_IN_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\, LaTeX would read these as options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "φ": r"$\phi$",
    "\n": " ",
}
_NUMBERS = re.compile(r"([-+]?\d[\d.]*)?|-")  # a number, or a blank or a dash in its place
_BULLET = textwrap.TextWrapper(100, "- ", "  ", break_on_hyphens=False)


@dataclass(frozen=True)
class Table:
    """Rows of text with a title and notes. A table with only its header row is falsy."""

    title: str
    rows: list[list[str]]  # the first is the header
    notes: Sequence[str] = ()  # definitions, so that the table can be read on its own

    def __bool__(self) -> bool:
        return len(self.rows) > 1


def as_markdown(tables: Iterable[Table]) -> str:
    """Format the non-empty tables as Markdown that also lines up as plain text."""
    parts = []
    for each in filter(None, tables):
        parts += [each.title, table(each.rows), "\n".join(map(_BULLET.fill, each.notes))]
    return "\n\n".join(filter(None, parts)) + "\n"


def as_latex(tables: Iterable[Table]) -> str:
    """Format each non-empty table as a LaTeX float that needs no extra package."""
    return "\n".join(_latex_float(each) for each in tables if each)


def _latex_float(each: Table) -> str:
    header, *body = each.rows
    is_numeric = (all(map(_NUMBERS.fullmatch, column)) for column in zip(*body))
    alignment = "".join("r" if numeric else "l" for numeric in is_numeric)
    caption = " ".join([f"{each.title}.", *each.notes])
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{_escaped(caption)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        _latex_row(header),
        r"\hline",
        *map(_latex_row, body),
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_row(row: Iterable[str]) -> str:
    return " & ".join(map(_escaped, row)) + r" \\"


def _escaped(text: str) -> str:
    plain = text.translate(str.maketrans(_IN_LATEX))
    return re.sub(r"(?<![^ (])-(?=\d)", "$-$", plain)  # a minus sign instead of a hyphen

"""A table of text, as Markdown and as LaTeX."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from pitchprior.core.console import table

_IN_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\, these would be its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "φ": r"$\phi$",
    "\n": " ",
}
_NUMBERS = re.compile(r"([-+]?\d[\d.]*)?|-")  # or a gap in a column of them


@dataclass(frozen=True)
class Table:
    """Cells of text under a title."""

    title: str
    rows: list[list[str]]  # the first is the header
    note: str = ""  # what a reader needs, to follow it alone

    def __bool__(self) -> bool:
        return len(self.rows) > 1


def as_markdown(tables: Iterable[Table]) -> str:
    """It also lines up as plain text. A table with no rows is left out."""
    parts = []
    for each in filter(None, tables):
        parts += [each.title, table(each.rows), each.note]
    return "\n\n".join(filter(None, parts)) + "\n"


def as_latex(tables: Iterable[Table]) -> str:
    """A float for each table that has rows. They need no package."""
    return "\n".join(_latex_float(each) for each in tables if each)


def _latex_float(each: Table) -> str:
    header, *body = each.rows
    is_numeric = (all(map(_NUMBERS.fullmatch, column)) for column in zip(*body))
    alignment = "".join("r" if numeric else "l" for numeric in is_numeric)
    caption = filter(None, [f"{each.title}.", each.note])
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{_escaped(' '.join(caption))}}}",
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
    return re.sub(r"(?<![^ (])-(?=\d)", "$-$", plain)  # a minus, and no hyphen

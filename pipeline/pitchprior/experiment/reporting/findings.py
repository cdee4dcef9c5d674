"""What was found, in three sentences that are worked out from the scores."""

from collections.abc import Mapping, Sequence
from typing import Any

from pitchprior.experiment.config.paths import OURS, PAPER
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.reporting.cells import Cells, Grids

_NEAR = 2.0  # points of F
_TOO_CLOSE = 0.5  # points of F between the best cell and the worst


def findings(grids: Grids, statistics: Mapping[str, Any]) -> list[str]:
    """On the reproduction, the paper's claims and our recipe. One with no cells is left out."""
    sentences = (
        _reproduction(grids[PAPER]),
        _claims(statistics["reproduced"]["claims"]),
        _ours(grids[OURS]),
    )
    return [sentence for sentence in sentences if sentence]


def _reproduction(cells: Cells) -> str:
    gaps = {
        name.upper(): cell.f_measure - published
        for name, cell in cells.items()
        if (published := cell.record.metrics.get("published_f_measure"))
    }
    if not gaps:
        other = "this is not the paper's test, so that reproduces none of its figures"
        return (
            f"With the authors' recipe the cells score {_range(cells)}; {other}." if cells else ""
        )
    near = [name for name, gap in gaps.items() if abs(gap) <= _NEAR]
    far = sorted(abs(gap) for gap in gaps.values() if abs(gap) > _NEAR)
    named = f" ({', '.join(near)})" if near else ""
    rest = f", and the others miss by {far[0]:.0f} to {far[-1]:.0f}" if far else ""
    return (
        f"With the authors' recipe, {len(near)} of {len(gaps)} cells{named} come within "
        f"{_NEAR:.0f} points of the published F-measure{rest}."
    )


def _claims(claims: Sequence[Mapping[str, Any]]) -> str:
    verdicts = [f"“{each['claim']}” is {each['verdict']}" for each in claims]
    return f"Under that recipe, the paper's claim {', and '.join(verdicts)}." if claims else ""


def _ours(cells: Cells) -> str:
    cells = {name: cell for name, cell in cells.items() if cell.model in paper.MODELS} or cells
    if not cells:
        return ""
    scores = [cell.f_measure for cell in cells.values()]
    tied = len(scores) > 1 and max(scores) - min(scores) < _TOO_CLOSE
    return f"With our recipe the cells score {_range(cells)}{', too close to rank them' * tied}."


def _range(cells: Cells) -> str:
    scores = [cell.f_measure for cell in cells.values()]
    return " to ".join(dict.fromkeys(f"{score:.2f}" for score in (min(scores), max(scores))))

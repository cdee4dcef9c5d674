"""What was found, in a few sentences that are worked out from the scores."""

from pitchprior.experiment.config.paths import OURS, PAPER
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.reporting.cells import Cells, Grids
from pitchprior.experiment.reporting.statistics import ENOUGH_DRAWS, MARGIN
from pitchprior.experiment.reporting.verdicts import miss


def findings(grids: Grids) -> list[str]:
    """On the reproduction and on our recipe. One with no cells is left out."""
    return [*_reproduction(grids[PAPER]), *_ours(grids[OURS])]


def _reproduction(cells: Cells) -> list[str]:
    """Only what these draws show: a few cannot show that a figure is out of reach."""
    compared = {name.upper(): cell for name, cell in cells.items() if cell.published}
    if not compared:
        return ["No published figure is reproduced: this is not the paper's test."] if cells else []
    near, far, scant = [], [], []
    for name, cell in compared.items():
        if len(cell.draws) < ENOUGH_DRAWS:
            scant.append(name)
        elif (gap := miss(cell.record.metrics["published_f_measure"], cell.draws)) <= MARGIN:
            near.append(name)
        else:
            far.append(f"{name} by {gap:.1f}")
    groups = {
        f"The published figure is within {MARGIN:g} point of the range of these draws for": near,
        "These draws miss the published figure for": far,
        "There are too few draws to compare": scant,
    }
    lead = "The authors' recipe magnifies rounding, so each of its cells is a set of draws."
    return [lead, *(f"{words} {', '.join(names)}." for words, names in groups.items() if names)]


def _ours(cells: Cells) -> list[str]:
    cells = {name: cell for name, cell in cells.items() if cell.model in paper.MODELS} or cells
    if not cells:
        return []
    scores = [cell.f_measure for cell in cells.values()]
    tied = len(scores) > 1 and max(scores) - min(scores) < MARGIN
    span = " to ".join(dict.fromkeys(f"{score:.2f}" for score in (min(scores), max(scores))))
    return [f"With our recipe the cells score {span}{', too close to rank them' * tied}."]

"""Verdicts on the paper's claims, and on whether its published figures are reproduced."""

from collections.abc import Sequence

import numpy as np

from pitchprior.experiment.reporting import terms
from pitchprior.experiment.reporting.statistics import ENOUGH_DRAWS, MARGIN, Claim
from pitchprior.experiment.reporting.tables import Table

# The verdicts on a published figure, as JSON files store them and as tables print them.
TYPICAL, POSSIBLE, OUT_OF_REACH, TOO_FEW = "typical", "possible", "out of reach", "too few draws"
IN_WORDS = {
    TYPICAL: "typical of our runs",
    POSSIBLE: "unusual, but within our range",
    OUT_OF_REACH: "outside our range",
    TOO_FEW: "too few runs to tell",
}
MANY_DRAWS = 9  # a further run falls within the range of nine four times in five
HEADER = ["Compared", "Difference", "Verdict"]
NOTES = (
    "“Learners” is the best F minus the worst among TM, ML and FL. “Models” is the same among "
    "SIG, SOF and LOO, and “links” between SIG and SOF, which differ only in their link function.",
    f"{terms.PAIRED} A verdict needs the whole interval to agree, and a difference of up to "
    f"{MARGIN:g} point counts as a tie.",
)


def claims_table(title: str, claims: Sequence[Claim]) -> Table:
    """Tabulate the paper's claims, with the evidence and the verdict for each."""
    rows = [[claim["claim"], *entries_of(claim)] for claim in claims]
    return Table(title, [["Claim", *HEADER], *rows], NOTES)


def entries_of(claim: Claim) -> list[str]:
    """Format a claim's entries under HEADER. Any reason follows the verdict in brackets."""
    sides = ", ".join(f"{name} {value:.1f}" for name, value in claim["sides"].items())
    reason = claim.get("reason", "").replace(TOO_FEW, "too few runs")
    verdict = f"{claim['verdict']} ({reason})" if reason else claim["verdict"]
    return [sides, signed(claim["estimate"], claim["interval"]), verdict]


def signed(value: float, bounds: Sequence[float]) -> str:
    """Format a difference with its interval, as in "+0.5 (-0.3 to +1.3)"."""
    return f"{value:+z.1f} ({bounds[0]:+z.1f} to {bounds[1]:+z.1f})"


def judge_published(published: float, draws: Sequence[float]) -> str:
    """Return the verdict on a published figure, given the frame F of each repeated run."""
    if len(draws) < ENOUGH_DRAWS:
        return TOO_FEW
    if distance_outside(published, np.percentile(draws, [25, 75]).tolist()) <= MARGIN:
        return TYPICAL
    if distance_outside(published, draws) <= MARGIN:
        return POSSIBLE
    return OUT_OF_REACH if len(draws) >= MANY_DRAWS else TOO_FEW


def distance_outside(published: float, scores: Sequence[float]) -> float:
    """Return how far a published figure lies outside the range of `scores`, or 0 if inside."""
    return max(min(scores) - published, published - max(scores), 0.0)

"""Verdicts in words: on the paper's claims, and on whether its figures are reproduced."""

from collections.abc import Sequence

import numpy as np

from pitchprior.experiment.reporting.statistics import ENOUGH_DRAWS, MARGIN, Claim
from pitchprior.experiment.reporting.tables import Table

TYPICAL, POSSIBLE, OUT_OF_REACH, TOO_FEW = "typical", "possible", "out of reach", "too few draws"
MANY_DRAWS = 9  # one more then falls within their range four times in five
HEADER = ["Compared", "Difference", "Verdict"]
NOTE = (
    "“Learners” is the range of F over TM, ML and FL, “models” that over SIG, SOF and LOO,\n"
    "and “links” that over SIG and SOF. Brackets hold 95 % intervals, over time and any draws.\n"
    f"A difference of up to {MARGIN:g} point counts as none."
)


def claims_table(title: str, claims: Sequence[Claim]) -> Table:
    """A row for each claim."""
    rows = [[claim["claim"], *cells_of(claim)] for claim in claims]
    return Table(title, [["Claim", *HEADER], *rows], NOTE)


def cells_of(claim: Claim) -> list[str]:
    """Those under HEADER."""
    sides = ", ".join(f"{name} {value:.1f}" for name, value in claim["sides"].items())
    return [sides, signed(claim["estimate"], claim["interval"]), verdict_of(claim)]


def verdict_of(claim: Claim) -> str:
    """With its reason, if it has one."""
    return f"{claim['verdict']} ({claim['reason']})" if "reason" in claim else claim["verdict"]


def signed(value: float, bounds: Sequence[float]) -> str:
    """A difference with its interval."""
    return f"{value:+z.1f} ({bounds[0]:+z.1f} to {bounds[1]:+z.1f})"


def reach(published: float, draws: Sequence[float]) -> str:
    """Whether a published figure is TYPICAL of the draws, POSSIBLE, or OUT_OF_REACH."""
    if len(draws) < ENOUGH_DRAWS:
        return TOO_FEW
    if miss(published, np.percentile(draws, [25, 75]).tolist()) <= MARGIN:
        return TYPICAL
    if miss(published, draws) <= MARGIN:
        return POSSIBLE
    return OUT_OF_REACH if len(draws) >= MANY_DRAWS else TOO_FEW


def miss(published: float, scores: Sequence[float]) -> float:
    """How far a published figure lies outside the range of `scores`."""
    return max(min(scores) - published, published - max(scores), 0.0)

"""Which run is best on each data set, and by how much."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

TAG = "standing"
_DATA_KEYS = ("noise.", "chords.", "notes_sha256")  # parameters that change a data set


@dataclass(frozen=True)
class Scored:
    """A finished run."""

    id: str
    params: Mapping[str, str]
    tags: Mapping[str, str]
    f_measure: float


def standings(runs: Iterable[Scored]) -> dict[str, str]:
    """A few words by run id. Runs are compared only with those on the very same data."""
    groups = defaultdict(list)
    for run in runs:
        data = sorted(item for item in run.params.items() if item[0].startswith(_DATA_KEYS))
        groups[run.tags.get("data_sha256"), *data].append(run)
    words = {}
    for group in groups.values():
        best = max(group, key=lambda run: run.f_measure)
        rivals = [run.f_measure for run in group if run.params != best.params]
        lead = f"best +{best.f_measure - max(rivals):.2f}" if rivals else "best, alone"
        for run in group:
            gap = best.f_measure - run.f_measure
            words[run.id] = f"{gap:.2f} behind" if gap else lead
    return words

"""Which run is best of those like it, and by how much."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

TAG = "standing"
_DATA_KEYS = ("noise.", "chords.", "notes_sha256")  # parameters that change a data set


@dataclass(frozen=True)
class Scored:
    """A finished run."""

    id: str
    params: Mapping[str, str]
    tags: Mapping[str, str]
    metrics: Mapping[str, float]
    datasets: Mapping[str, str] = field(default_factory=dict)  # its inputs: digests by name

    @property
    def f_measure(self) -> float:
        """Frame F, in percent."""
        return self.metrics["f_measure"]

    @property
    def contest(self) -> tuple[object, ...]:
        """Equal for runs on the same audio and the same test, under the same recipe."""
        data = sorted(item for item in self.params.items() if item[0].startswith(_DATA_KEYS))
        # The all-on score depends on the test's labels alone, and every release has logged it.
        test = round(self.metrics.get("all_on_f_measure", 0), 6)
        lbfgs = self.params.get("waveform.solver") == "lbfgs"
        recipe = self.params.get("recipe", "paper" if lbfgs else "ours")
        return self.tags.get("data_sha256"), *data, test, recipe


def standings(runs: Iterable[Scored]) -> dict[str, str]:
    """A few words by run id. Runs are compared only within their contest."""
    groups = defaultdict(list)
    for run in runs:
        groups[run.contest].append(run)
    words = {}
    for group in groups.values():
        best = max(group, key=lambda run: run.f_measure)
        rivals = [run.f_measure for run in group if run.params != best.params]
        lead = f"best +{best.f_measure - max(rivals):.2f}" if rivals else "best, alone"
        for run in group:
            gap = best.f_measure - run.f_measure
            words[run.id] = f"{gap:.2f} behind" if gap else lead
    return words

"""Piano performances with annotated beats, for fitting and scoring the beat tracker."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from statistics import fmean

import numpy as np

from pitchprior.core.notes import Note
from pitchprior.experiment.data.beats import LISTING, read_beat_table
from pitchprior.experiment.data.listing import RemoteFile, listed_files
from pitchprior.experiment.data.truth import AnnotatedBeats
from pitchprior.experiment.evaluation.score_beats import beat_scores
from pitchprior.io.labels import read_notes
from pitchprior.notation.metre import Beats, Metre
from pitchprior.notation.tracking.weights import BeatWeights

_PERFORMANCES = "beats/performances/"


@dataclass(frozen=True, eq=False)
class BeatExample:
    """A performance with known beats. `metre` is the time signature of most of it."""

    beats: Beats
    metre: Metre
    notes: list[Note]

    def truth(self) -> AnnotatedBeats:
        """Return the beats in the form that `beat_scores` takes."""
        times, places = self.beats.times.tolist(), self.beats.places.tolist()
        return AnnotatedBeats(times, places, list(astuple(self.metre)))


def performances(
    fetch: Callable[[RemoteFile], Path],
) -> tuple[list[BeatExample], list[BeatExample]]:
    """Load ASAP's performances, split alternately by name into a training and a test half."""
    examples = [performance(name, fetch) for name in performance_names()]
    return examples[::2], examples[1::2]


def performance_names() -> list[str]:
    """Return the sorted names of the performances' MIDI files."""
    listed = listed_files(LISTING)
    return sorted(n for n in listed if n.startswith(_PERFORMANCES) and n.endswith(".mid"))


def performance(name: str, fetch: Callable[[RemoteFile], Path]) -> BeatExample:
    """Load the performance with this name, which is one of `performance_names`."""
    listed = listed_files(LISTING)
    times, places, metre = read_beat_table(fetch(listed[name.removesuffix("mid") + "txt"]))
    beats = Beats(np.array(times), np.array(places))
    return BeatExample(beats, Metre(*metre), read_notes(fetch(listed[name])))


def mean_beat_scores(examples: Sequence[BeatExample], weights: BeatWeights) -> dict[str, float]:
    """Return the means of `beat_scores` over `examples`."""
    scores = [beat_scores(each.notes, each.truth(), weights) for each in examples]
    return {key: round(fmean(each[key] for each in scores), 2) for key in scores[0]}

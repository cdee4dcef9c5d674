"""Measure how many transcription errors the review page points to, on the validation recordings."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pitchprior.core.errors import PitchpriorWarning
from pitchprior.core.matching import match_notes
from pitchprior.io.audio import open_audio
from pitchprior.training.validation import REFERENCE_PITCH_HZ, Recordings
from pitchprior.transcription.transcriber import Transcriber

_TOLERANCE_S = 0.1  # a note that is only a little late needs no correction


def doubt_scores(sets: Mapping[str, Recordings]) -> dict[str, dict[str, int]]:
    """Return the counts of `_counts` for each set, and their sums under "all"."""
    counts = {name: _counts(each, REFERENCE_PITCH_HZ.get(name)) for name, each in sets.items()}
    kinds = next(iter(counts.values()))
    return counts | {"all": {kind: sum(own[kind] for own in counts.values()) for kind in kinds}}


def _counts(recordings: Recordings, reference_pitch: float | None) -> dict[str, int]:
    """Count the "false" notes, the "missed" notes and the review page's "candidates".

    "doubted" counts the false notes in a recording's least confident tenth, and "offered" counts
    the missed notes that are among the candidates.
    """
    transcriber, totals = Transcriber(None, reference_pitch=reference_pitch), np.zeros(5, int)
    for source, labels in recordings:
        audio, true = open_audio(source), [replace(n, pitch=round(n.pitch)) for n in labels]
        with warnings.catch_warnings(action="ignore", category=PitchpriorWarning):
            found = sorted(transcriber(audio).notes, key=lambda note: note.confidence or 0)
        pairs = dict(match_notes(true, found, tolerance_s=_TOLERANCE_S))
        false = set(range(len(found))) - set(pairs.values())
        missed = [note for index, note in enumerate(true) if index not in pairs]
        candidates = transcriber.candidates(audio, found)
        offered = match_notes(missed, candidates, tolerance_s=_TOLERANCE_S)
        doubted = sum(index < len(found) / 10 for index in false)
        totals += len(false), doubted, len(missed), len(offered), len(candidates)
    return dict(zip(("false", "doubted", "missed", "offered", "candidates"), totals.tolist()))

"""A whole recording, in chunks that are analysed side by side and decided in order."""

from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.notes import Note
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.decode import decode, sounding_odds
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.features import CONTEXT
from pitchprior.spectral.model import Model
from pitchprior.spectral.onsets import ONSET, WEAKEST, find_onsets, without_doubles
from pitchprior.spectral.sounding import recent
from pitchprior.spectral.source import Source

CHUNK_FRAMES = 1056  # with its context, a whole number of the factorisation's blocks
_SHORTEST_S = 0.01


def find_notes(
    source: Source,
    model: Model,
    threshold: float,
    label: str | None = None,
) -> list[Note]:
    """The notes whose onset is more probable than `threshold`."""

    def analyse(first: int) -> tuple[Evidence, Array]:
        stop = min(first + CHUNK_FRAMES, source.frames)
        spectrogram = source.spectrogram(first - CONTEXT, stop + CONTEXT)
        evidence = Evidence(
            spectrogram, model.templates, source.bands, model.settings.factorisation
        )
        networks = model.decision.screen, model.decision.review
        return evidence, find_onsets(evidence, *networks, min(WEAKEST, threshold))

    firsts = range(0, source.frames, CHUNK_FRAMES)
    found, odds = [], []
    earlier: Array = np.zeros(0, ONSET)
    for (evidence, onsets), first in zip(
        progress(parallel_map(analyse, firsts), label, len(firsts)), firsts
    ):
        # Times are the chunk's own. Onsets just before it come again, lest one fall between two.
        own = range(CONTEXT, evidence.frames - CONTEXT)
        onsets = onsets[onsets["frame"] > own.start - 1]
        accepted = without_doubles(
            np.concatenate([earlier, onsets[onsets["probability"] > threshold]])
        )
        odds.append(sounding_odds(evidence, model.decision, accepted, own))
        earlier = recent(accepted[accepted["frame"] < own.stop], own.stop)
        earlier["frame"] -= len(own)
        found.append(onsets[onsets["frame"] < own.stop])
        found[-1]["frame"] += first - CONTEXT

    onsets = without_doubles(np.concatenate(found))
    notes = decode(onsets, np.hstack(odds), threshold, model, source.seconds, model.reported)
    inside = (replace(n, start=max(n.start, 0.0), end=min(n.end, source.duration)) for n in notes)
    return sorted(note for note in inside if note.end - note.start >= _SHORTEST_S)

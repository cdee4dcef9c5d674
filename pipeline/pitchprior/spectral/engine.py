"""Finds the notes of a whole recording, in chunks: analysed in parallel, then decoded in order."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.notes import Note
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.decode import decode, possible_onsets, sounding_logits
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.features import CONTEXT
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.onsets import ONSET, suppress_duplicates
from pitchprior.spectral.recording import NormalisedRecording
from pitchprior.spectral.single_line import Melody, as_single_line, is_single_line
from pitchprior.spectral.sounding import OLD
from pitchprior.spectral.tuning import instrument_cents

CHUNK_FRAMES = 1440  # with its context, a whole number of the factorisation's blocks
_SHORTEST_S = 0.01


def find_notes(
    recording: NormalisedRecording,
    instrument: SpectralInstrument,
    threshold: float,
    label: str | None = None,
    line_of: Container[int] | None = None,
) -> list[Note]:
    """Return the notes of `recording` in order, timed in seconds of the original audio.

    Args:
        recording: normalised for this instrument.
        instrument: whose templates are used as they are.
        threshold: the probability above which an onset starts a note.
        label: the progress bar's label, or None for no bar.
        line_of: pitches known to contain one monophonic line. If given, only that line is returned.
    """

    def analyse(first: int) -> tuple[FeatureMaps, Array]:
        stop = min(first + CHUNK_FRAMES, recording.frames)
        maps = recording.feature_maps(first - CONTEXT, stop + CONTEXT, instrument)
        return maps, possible_onsets(maps, instrument, threshold)

    firsts = range(0, recording.frames, CHUNK_FRAMES)
    found, logits, melody = [], [], []
    earlier: Array = np.zeros(0, ONSET)
    chunks = progress(parallel_map(analyse, firsts), label, len(firsts))
    for (maps, onsets), first in zip(chunks, firsts):
        # Frames count from the chunk's start. Onsets up to a frame before the chunk are included
        # again, so that none is lost at the border.
        own = range(CONTEXT, maps.frames - CONTEXT)
        onsets = onsets[onsets["frame"] > own.start - 1]
        accepted = suppress_duplicates(
            np.concatenate([earlier, onsets[onsets["probability"] > threshold]])
        )
        logits.append(sounding_logits(maps, instrument.networks.sounding, accepted, own))
        melody.append(maps.melody[own.start : own.stop])
        earlier = accepted[(own.stop - OLD < accepted["frame"]) & (accepted["frame"] < own.stop)]
        earlier["frame"] -= len(own)
        found.append(onsets[onsets["frame"] < own.stop])
        found[-1]["frame"] += first - CONTEXT

    onsets = suppress_duplicates(np.concatenate(found))
    pitches = {pitch for pitch in instrument.reported if line_of is None or pitch in line_of}
    notes = decode(onsets, np.hstack(logits), threshold, instrument, recording.seconds)
    notes = [note for note in notes if note.pitch in pitches]
    if line_of is not None or is_single_line(onsets[onsets["probability"] > threshold]):
        times = recording.seconds(np.arange(recording.frames))
        curve = np.concatenate(melody) - instrument_cents(instrument) / 100
        notes = as_single_line(notes, Melody(times, curve), recording.decays)
    end_s = recording.duration
    inside = (replace(n, start=max(n.start, 0.0), end=min(n.end, end_s)) for n in notes)
    return sorted(note for note in inside if note.end - note.start >= _SHORTEST_S)

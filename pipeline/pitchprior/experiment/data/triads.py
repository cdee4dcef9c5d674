"""The paper's recordings: three notes alone and in chords, in slots of equal length."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.notes import Note
from pitchprior.core.synthesis import render
from pitchprior.experiment.config.schema import RemoteFile
from pitchprior.experiment.config.specs import Triads
from pitchprior.experiment.data.dataset import (
    STAND_IN_NOTICE,
    Dataset,
    Excerpt,
    Sound,
    Spans,
    Truth,
)
from pitchprior.experiment.data.isolation import self_contained
from pitchprior.io.audio import open_audio

_REMEDY = "Connect to the network, or set PITCHPRIOR_DATA_MIRROR to a folder that holds it"


def load(
    name: str, triads: Triads, fetch: Callable[[RemoteFile], Path], strict: bool
) -> tuple[Dataset, Truth]:
    """One of the paper's recordings.

    Unless `strict`, a synthetic one stands in if it is missing.
    """
    source, protocol = triads.recording, triads.protocol
    slot, duration = protocol.slot_s, protocol.slot_s * len(protocol.slots)
    notes = sorted(
        Note(round(i * slot + note.start_s, 4), round(i * slot + note.end_s, 4), note.pitch)
        for i, pitches in enumerate(protocol.slots)
        for note in source.notes
        if note.pitch in pitches
    )

    def read(file: RemoteFile) -> Array:
        return open_audio(fetch(file)).read(0, round(duration * RATE))

    samples, stems, sha256 = None, {}, source.mixture.sha256
    try:
        samples = read(source.mixture)
        stems = {note.pitch: read(note.stem) for note in source.notes if note.stem}
    except UnavailableError as error:
        if strict:
            raise PitchpriorError(
                f"{error}. {_REMEDY}, or set download.strict to false to go on without it."
            ) from error
        loss = STAND_IN_NOTICE if samples is None else "Separation is not scored without the stems."
        warn(f"{error}.\n{loss} {_REMEDY}.")
    stand_in = samples is None
    if samples is None:
        pitches = sorted(note.pitch for note in source.notes)
        stems = {p: render([n for n in notes if n.pitch == p], duration, RATE) for p in pitches}
        samples = np.sum(list(stems.values()), axis=0).astype(np.float32)
        sha256 = hashlib.sha256(samples.tobytes()).hexdigest()

    recording = self_contained(Sound(name, samples), notes, f"recordings.{name}")
    pair = sorted({pitch for i in protocol.pair_slots for pitch in protocol.slots[i]})
    tests = recording.tests | {"pair": Excerpt(pair, _spans(protocol.pair_slots, slot))}
    dataset = Dataset(name, sha256, [replace(recording, tests=tests)], stand_in=stand_in)
    return dataset, Truth([notes], stems)


def _spans(slots: Sequence[int], slot_s: float) -> Spans:
    spans: Spans = []
    for index in sorted(slots):
        start = spans.pop()[0] if index - 1 in slots else index * slot_s
        spans.append([start, (index + 1) * slot_s])
    return spans

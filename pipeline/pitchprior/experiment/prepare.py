"""From the configuration to a recording and its truth."""

import hashlib
import tempfile
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.core.synthesis import render
from pitchprior.experiment.config import Config, RemoteFile
from pitchprior.experiment.fetch import UnreachableError, checksum, fetch
from pitchprior.experiment.isolation import isolated_notes
from pitchprior.experiment.recording import STAND_IN_NOTICE, Excerpt, Recording, Truth
from pitchprior.io import audio, labels
from pitchprior.io.audio import RATE, Audio, open_audio
from pitchprior.io.inputs import visible_files

_LEARNERS_REACH = 1.5  # semitones; they look for the fundamental this far from its label


def prepare(config: Config, home: Path) -> tuple[Recording, Truth]:
    """Mirrors are relative to `home`, which a queued experiment's working copy is not."""
    recording, truth = _own(config) if config.data == "own" else _slotted(config, home)
    if config.noise.snr_db is not None:
        clean = recording.samples
        noise = np.random.default_rng(config.noise.seed).standard_normal(len(clean))
        noisy = clean + noise * clean.std() * 10 ** (-config.noise.snr_db / 20)
        recording = replace(recording, samples=noisy.astype(np.float32))
    return recording, truth


def _own(config: Config) -> tuple[Recording, Truth]:
    own = config.own
    audio_path = _only_file(own.audio, "own.audio", audio.SUFFIXES)
    labels_path = _only_file(own.labels, "own.labels", labels.SUFFIXES)
    notes = labels.read_notes(labels_path, pedal=own.pedal, pitch_unit=own.pitch_unit)
    if not notes:
        raise PitchpriorError(f"{labels_path}: it holds no notes. Label the recording first.")
    sound = open_audio(audio_path)
    _warn_if_mismatched(sound, notes, labels_path)
    isolated = isolated_notes(notes, sound.duration, labels_path)
    whole = Excerpt([note.pitch for note in isolated], [[0.0, sound.duration]])
    tests = {"pair": whole, "whole": whole}
    recording = Recording(
        audio_path.name, checksum(audio_path), False, sound.read(), isolated, tests
    )
    return recording, Truth(notes, {})


def _warn_if_mismatched(sound: Audio, notes: Sequence[Note], path: Path) -> None:
    """Labels are the truth of an experiment, so they are never corrected."""
    from pitchprior.calibration.alignment import align, describe_shift

    alignment = align(sound, notes)
    if not alignment.belongs:
        warn(f"{path}: the labels do not match {sound.name}. They may belong to another recording.")
    if alignment.delay_s:
        warn(f"{path}: {describe_shift(alignment.delay_s)}. Move them, or the scores will suffer.")
    if abs(alignment.semitones) > _LEARNERS_REACH:
        warn(
            f"{path}: the notes sound {alignment.semitones:+.0f} semitones from their labels. "
            "Give the sounding pitches, with C4 = 60."
        )


def _only_file(path: Path, key: str, suffixes: Collection[str]) -> Path:
    if not path.is_dir():
        return path
    files = [file for file in visible_files(path) if file.suffix.lower() in suffixes]
    if len(files) != 1:
        raise PitchpriorError(
            f"{path}: this folder holds {len(files)} usable files, not one. Set {key} to a file."
        )
    return files[0]


def _slotted(config: Config, home: Path) -> tuple[Recording, Truth]:
    source, protocol = config.recordings[config.data], config.protocol
    slot, duration = protocol.slot_s, protocol.slot_s * len(protocol.slots)
    notes = sorted(
        Note(round(i * slot + note.start_s, 4), round(i * slot + note.end_s, 4), note.pitch)
        for i, pitches in enumerate(protocol.slots)
        for note in source.notes
        if note.pitch in pitches
    )
    pitches = sorted(note.pitch for note in source.notes)

    def read(file: RemoteFile) -> np.ndarray:
        with tempfile.TemporaryDirectory() as folder:
            sound = open_audio(fetch(file, config.download, home, Path(folder)))
        return sound.read(0, round(duration * RATE))

    stems, sha256, stand_in = {}, source.mixture.sha256, False
    try:
        samples = read(source.mixture)
    except UnreachableError as error:
        if config.download.strict:
            raise PitchpriorError(
                f"{error}. Connect to the network, set PITCHPRIOR_DATA_MIRROR to a folder that "
                "holds it, or set download.strict to false for a synthetic stand-in."
            ) from error
        warn(f"{error}.\n{STAND_IN_NOTICE}")
        stems = {p: render([n for n in notes if n.pitch == p], duration, RATE) for p in pitches}
        samples = np.sum(list(stems.values()), axis=0).astype(np.float32)
        sha256, stand_in = hashlib.sha256(samples.tobytes()).hexdigest(), True
    else:
        try:
            stems = {note.pitch: read(note.stem) for note in source.notes if note.stem}
        except UnreachableError as error:
            warn(f"{error}. Separation is not scored without the stems.")

    pair = sorted({pitch for i in protocol.pair_slots for pitch in protocol.slots[i]})
    tests = {
        "pair": Excerpt(pair, _spans(protocol.pair_slots, slot)),
        "whole": Excerpt(pitches, [[0.0, duration]]),
    }
    isolated = isolated_notes(notes, duration, f"recordings.{config.data}")
    return Recording(config.data, sha256, stand_in, samples, isolated, tests), Truth(notes, stems)


def _spans(slots: Sequence[int], slot_s: float) -> list[list[float]]:
    spans: list[list[float]] = []
    for index in sorted(slots):
        start = spans.pop()[0] if index - 1 in slots else index * slot_s
        spans.append([start, (index + 1) * slot_s])
    return spans

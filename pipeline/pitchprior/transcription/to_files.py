"""Transcribing a batch of recordings, and writing the files of `pitchprior transcribe`."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.notes import Note
from pitchprior.core.synthesis import render
from pitchprior.core.transcription import Transcription
from pitchprior.io.destination import Destination
from pitchprior.io.exports import EXPORTS
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.writers import write_notes
from pitchprior.spectral.clip import shifted
from pitchprior.transcription.batch import (
    SOFTWARE,
    SONIFIED,
    Steps,
    expand_folders,
    process_all,
    recordings_in,
)
from pitchprior.transcription.passage import Passage
from pitchprior.transcription.transcriber import Transcriber


@dataclass(frozen=True)
class Outputs:
    """The options of `pitchprior transcribe` that say what to write, and where."""

    folder: Path
    overwrite: bool
    passage: Passage
    review: bool
    plot: bool
    stems: bool
    sonify: bool
    formats: Sequence[str]
    pitch_bends: bool
    program: int
    tempo: float

    def files(self, stem: str) -> list[str]:
        """List the names of one recording's result files, apart from its folder of stems."""
        optional = {".png": self.plot, SONIFIED: self.sonify, ".html": self.review}
        endings = [".mid", ".csv", *(ending for ending, is_wanted in optional.items() if is_wanted)]
        return [stem + each for each in (*endings, *(EXPORTS[f].suffix for f in self.formats))]


def transcribe_all(
    inputs: Sequence[Path], transcriber: Transcriber, outputs: Outputs, instrument: Path | None
) -> bool:
    """Transcribe files and folders, and print each outcome. Return whether all succeeded.

    `instrument` is the transcriber's instrument file, which no result may replace.
    """
    paths = expand_folders(inputs, recordings_in)
    destination = Destination(outputs.folder, [*paths, instrument], outputs.overwrite)
    return process_all(paths, partial(_prepare, transcriber, outputs, destination))


def _prepare(
    transcriber: Transcriber, outputs: Outputs, destination: Destination, path: Path, stem: str
) -> Steps[Transcription]:
    """Claim one recording's result files and decode it. Return its steps for `process_all`."""
    claim = destination.claim(outputs.files(stem), [(stem, "**/[!.]*")] if outputs.stems else [])
    passage = outputs.passage
    with_context = passage.open(path)
    audio = passage.trim(with_context)
    if outputs.review:
        from pitchprior.review.page import check_length, write_page

        check_length(audio)

    def write(found: Transcription) -> str:
        notes, bends = passage.place(found.notes), None
        local = shifted(notes, -passage.start)  # timed from the start of `audio`
        if outputs.pitch_bends:
            contours = transcriber.contours(audio, local, found.cents)
            bends = [replace(each, times=each.times + passage.start) for each in contours]
        with claim.writing() as folder:
            write_midi(folder / f"{stem}.mid", notes, outputs.program, outputs.tempo, bends)
            write_notes(folder / f"{stem}.csv", notes, transcribed=True)
            for suffix, export in (EXPORTS[name] for name in outputs.formats):
                export(folder / (stem + suffix), notes, passage.start + audio.duration)
            if outputs.stems:
                _write_stems(folder / stem, found.stem_pitches, passage.trim_blocks(found.stems()))
            if outputs.sonify:
                _sonify(folder / (stem + SONIFIED), audio, local, transcriber.reference_cents)
            if outputs.plot:
                from pitchprior.plots.style import save
                from pitchprior.plots.transcription import transcription_figure

                figure = transcription_figure(audio, notes, path.name, passage.start)
                save(figure, folder / f"{stem}.png")
            if outputs.review:
                candidates = transcriber.candidates(with_context, notes, passage)
                page = folder / f"{stem}.html"
                write_page(page, path.name, audio, notes, candidates, start_s=passage.start)
        return f"{len(notes)} notes in {outputs.folder / stem}.mid"

    return partial(transcriber, with_context, path.name), write


def _write_stems(folder: Path, pitches: list[int], blocks: Iterable[Array]) -> None:
    folder.mkdir()
    with ExitStack() as stack:
        files = [
            stack.enter_context(_wav(folder / f"{pitch}.wav", 1, "FLOAT")) for pitch in pitches
        ]
        for block in blocks if files else ():
            for file, samples in zip(files, block):
                file.write(samples)


def _sonify(path: Path, audio: Audio, notes: list[Note], cents: float) -> None:
    """Write the recording on the left, and on the right the notes, tuned `cents` above A440."""
    with _wav(path, 2, "PCM_16") as file:
        for block in audio.blocks():
            plucked = render(notes, len(block) / RATE, RATE, cents, file.frames / RATE)
            file.write(np.stack([0.9 * block / (audio.peak or 1), np.tanh(2 * plucked)], axis=1))


def _wav(path: Path, channels: int, subtype: str) -> soundfile.SoundFile:
    # Windows decodes a bytes path with its legacy code page. Elsewhere, some names need bytes.
    name = str(path) if sys.platform == "win32" else os.fsencode(path)
    file = soundfile.SoundFile(name, "w", RATE, channels, subtype, format="WAV")
    file.software = SOFTWARE
    return file

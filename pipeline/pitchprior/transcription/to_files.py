"""The files of `pitchprior transcribe`."""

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
from pitchprior.transcription.batch import Work, process_all
from pitchprior.transcription.own_results import SOFTWARE, SONIFIED, recordings_in
from pitchprior.transcription.passage import WHOLE, Passage
from pitchprior.transcription.transcriber import Transcriber


@dataclass(frozen=True)
class Outputs:
    """What `pitchprior transcribe` is to write for each recording, and where."""

    folder: Path
    stems: bool
    plot: bool
    sonify: bool
    program: int
    tempo: float
    overwrite: bool
    pitch_bends: bool = False
    formats: Sequence[str] = ()
    review: bool = False
    passage: Passage = WHOLE

    def files(self, stem: str) -> list[str]:
        """The names of those of the recording with this stem."""
        optional = {".png": self.plot, SONIFIED: self.sonify, ".html": self.review}
        endings = [".mid", ".csv", *(ending for ending, is_wanted in optional.items() if is_wanted)]
        return [stem + each for each in (*endings, *(EXPORTS[f].suffix for f in self.formats))]


def transcribe_all(
    inputs: Sequence[Path], transcriber: Transcriber, outputs: Outputs, instrument: Path | None
) -> bool:
    """Transcribe files and folders, and print each failure. Returns whether there was none.

    `instrument` is the transcriber's file, which no result may replace.
    """
    paths = [path for each in inputs for path in (each.is_dir() and recordings_in(each)) or [each]]
    destination = Destination(outputs.folder, [*paths, instrument], outputs.overwrite)

    def prepare(path: Path, stem: str) -> Work:
        claim = destination.claim(outputs.files(stem), [(stem, "**/[!.]*")] * outputs.stems)
        audio = outputs.passage.open(path)
        if outputs.review:
            from pitchprior.review.page import check_length

            check_length(outputs.passage.sound(audio))

        def write(result: Transcription) -> str:
            with claim.writing() as scratch:
                _write(scratch, stem, path.name, audio, result, transcriber, outputs)
            return (
                f"{len(outputs.passage.placed(result.notes))} notes in {outputs.folder / stem}.mid"
            )

        return lambda: partial(write, transcriber(audio, path.name))

    return process_all(paths, prepare)


def _write(
    folder: Path,
    stem: str,
    title: str,
    opened: Audio,
    result: Transcription,
    transcriber: Transcriber,
    outputs: Outputs,
) -> None:
    """`opened` and `result` hold the passage's context too."""
    passage, bends = outputs.passage, None
    audio, notes = passage.sound(opened), passage.placed(result.notes)
    local = shifted(notes, -passage.start)  # as they lie in `audio`
    if outputs.pitch_bends:
        contours = transcriber.contours(audio, replace(result, notes=local))
        bends = [replace(each, times=each.times + passage.start) for each in contours]
    write_midi(folder / f"{stem}.mid", notes, outputs.program, outputs.tempo, bends)
    write_notes(folder / f"{stem}.csv", notes, transcribed=True)
    for ending, write in map(EXPORTS.__getitem__, outputs.formats):
        write(folder / (stem + ending), notes, passage.start + audio.duration)
    if outputs.stems:
        _write_stems(folder / stem, result.stem_pitches, passage.stems(result))
    if outputs.sonify:
        _write_sonification(folder / (stem + SONIFIED), audio, local, transcriber.reference_cents)
    if outputs.plot:
        from pitchprior.plots.style import save
        from pitchprior.plots.transcription import transcription_figure

        save(transcription_figure(audio, notes, title, passage.start), folder / f"{stem}.png")
    if outputs.review:
        from pitchprior.review.page import write_page

        candidates, page = transcriber.candidates(opened, notes, passage), folder / f"{stem}.html"
        write_page(page, title, audio, notes, candidates, start_s=passage.start)


def _write_stems(folder: Path, pitches: list[int], blocks: Iterable[Array]) -> None:
    folder.mkdir()
    with ExitStack() as stack:
        files = [
            stack.enter_context(_wav(folder / f"{pitch}.wav", 1, "FLOAT")) for pitch in pitches
        ]
        for block in blocks if files else ():
            for file, samples in zip(files, block):
                file.write(samples)


def _write_sonification(path: Path, audio: Audio, notes: list[Note], cents: float) -> None:
    """The recording on the left, and the notes, plucked `cents` above A440, on the right."""
    with _wav(path, 2, "PCM_16") as file:
        for block in audio.blocks():
            plucked = render(notes, len(block) / RATE, RATE, cents, file.frames / RATE)
            file.write(np.stack([0.9 * block / (audio.peak or 1), np.tanh(2 * plucked)], axis=1))


def _wav(path: Path, channels: int, subtype: str) -> soundfile.SoundFile:
    # Windows reads bytes in its legacy code page. Elsewhere only bytes can spell every name.
    name = str(path) if sys.platform == "win32" else os.fsencode(path)
    file = soundfile.SoundFile(name, "w", RATE, channels, subtype, format="WAV")
    file.software = SOFTWARE
    return file

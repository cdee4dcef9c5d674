"""The files of `pitchprior transcribe`."""

import os
import shutil
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from pitchprior.core.audio import RATE, Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import atomic, require_writable, staged
from pitchprior.core.synthesis import render
from pitchprior.core.transcription import Transcription
from pitchprior.io.audio import audio_files, open_audio
from pitchprior.io.exports import EXPORTS
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.writers import write_notes
from pitchprior.transcription.batch import process_all, require_new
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

    def targets(self, stem: str) -> list[Path]:
        """The files and folders of the recording with this stem."""
        optional = {stem: self.stems, f"{stem}.png": self.plot, f"{stem}.sonified.wav": self.sonify}
        names = [f"{stem}.mid", f"{stem}.csv", *(name for name, on in optional.items() if on)]
        names += [stem + EXPORTS[name].suffix for name in self.formats]
        return [self.folder / name for name in names]


def transcribe_all(inputs: Sequence[Path], transcriber: Transcriber, outputs: Outputs) -> bool:
    """Transcribe files and folders, and print each failure. Returns whether there was none."""
    require_writable(outputs.folder)

    def prepare(path: Path, stem: str) -> Callable[[], tuple[Audio, Transcription]]:
        _require_free(stem, outputs)
        audio = open_audio(path)
        return lambda: (audio, transcriber(audio, path.name))

    def write(path: Path, stem: str, found: tuple[Audio, Transcription]) -> str:
        _write(path, stem, *found, transcriber, outputs)
        return f"{len(found[1].notes)} notes in {outputs.folder / stem}.mid"

    return process_all((path for each in inputs for path in _recordings(each)), prepare, write)


def _recordings(path: Path) -> list[Path]:
    return (audio_files(path) if path.is_dir() else []) or [path]


def _require_free(stem: str, outputs: Outputs) -> None:
    if not outputs.overwrite:
        require_new(outputs.targets(stem))
    for target in outputs.targets(stem):
        if target.is_dir() and not all(map(_is_stem, target.iterdir())):
            raise PitchpriorError(f"{target}: this folder holds other files. Choose another -o.")


def _write(
    path: Path,
    stem: str,
    audio: Audio,
    result: Transcription,
    transcriber: Transcriber,
    outputs: Outputs,
) -> None:
    with staged(outputs.folder) as scratch:  # all of a recording's results appear, or none
        bends = transcriber.contours(audio, result) if outputs.pitch_bends else None
        write_midi(scratch / f"{stem}.mid", result.notes, outputs.program, outputs.tempo, bends)
        write_notes(scratch / f"{stem}.csv", result.notes, transcribed=True)
        for ending, write in map(EXPORTS.__getitem__, outputs.formats):
            write(scratch / (stem + ending), result.notes, audio.duration)
        if outputs.stems:
            _write_stems(scratch / stem, result)
        if outputs.sonify:
            sonified = scratch / f"{stem}.sonified.wav"
            _write_sonification(sonified, audio, result, transcriber.reference_cents)
        if outputs.plot:
            from pitchprior.plots.style import save
            from pitchprior.plots.transcription import transcription_figure

            save(transcription_figure(audio, result.notes, path.name), scratch / f"{stem}.png")
        for target in outputs.targets(stem):
            if target.is_dir():
                shutil.rmtree(target)
            (scratch / target.name).replace(target)


def _is_stem(path: Path) -> bool:
    return path.stem.isdigit() and path.suffix == ".wav"


def _write_stems(folder: Path, result: Transcription) -> None:
    folder.mkdir()
    with ExitStack() as stack:
        files = [
            stack.enter_context(_wav(folder / f"{pitch}.wav", 1, "FLOAT"))
            for pitch in result.stem_pitches
        ]
        for block in result.stems() if files else ():
            for file, samples in zip(files, block):
                file.write(samples)


def _write_sonification(path: Path, audio: Audio, result: Transcription, cents: float) -> None:
    """The recording on the left, and the notes, plucked `cents` above A440, on the right."""
    with atomic(path) as scratch, _wav(scratch, 2, "PCM_16") as file:
        for block in audio.blocks():
            plucked = render(result.notes, len(block) / RATE, RATE, cents, file.frames / RATE)
            file.write(np.stack([0.9 * block / (audio.peak or 1), np.tanh(2 * plucked)], axis=1))


def _wav(path: Path, channels: int, subtype: str) -> soundfile.SoundFile:
    # Windows reads bytes in its legacy code page. Elsewhere only bytes can spell every name.
    name = str(path) if sys.platform == "win32" else os.fsencode(path)
    return soundfile.SoundFile(name, "w", RATE, channels, subtype, format="WAV")

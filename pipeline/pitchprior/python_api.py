"""The public functions. docs/transcribing.md is their manual."""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Literal

import numpy as np

from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Contour, Note
from pitchprior.io.audio import AudioSource, open_audio
from pitchprior.io.labelling.options import LabelOptions, PitchUnit
from pitchprior.io.pairing import Input, gather
from pitchprior.spectral.contour import contours
from pitchprior.transcription.comparison import Notes, compare
from pitchprior.transcription.transcriber import Transcriber


def calibrate(
    inputs: Input | Iterable[Input],
    *,
    rate: float | None = None,
    pedal: bool = True,
    pitch_unit: PitchUnit = None,
    time_unit: str | int | None = None,
    columns: str | None = None,
    annotation: int | None = None,
) -> Instrument:
    """Learn an instrument from files, folders, arrays, or (audio, labels) pairs.

    Labels are a MIDI pitch, a list of notes or a label file. `rate` is that of arrays, in Hz.
    What looks wrong in the input is reported as a `PitchpriorWarning`.
    """
    from pitchprior.calibration.learn import learn
    from pitchprior.calibration.material import collect

    many = [inputs] if isinstance(inputs, str | PathLike | np.ndarray | tuple) else inputs
    options = LabelOptions(pedal, pitch_unit, time_unit, columns, annotation)
    return learn(collect(gather(many), rate, options))


def transcribe(
    audio: AudioSource,
    instrument: Instrument | str | PathLike[str] | None = None,
    *,
    rate: float | None = None,
    engine: Literal["spectral", "waveform"] = "spectral",
    pitch_range: tuple[int, int] = (0, 127),
    sensitivity: float = 0.5,
    monophonic: bool = False,
    min_duration: float = 0.0,
) -> list[Note]:
    """The notes of a file, or of an array at `rate` in Hz, in order of their start.

    With no `instrument`, the generic one is used. A higher `sensitivity` finds more notes.
    `monophonic` keeps one line, and notes shorter than `min_duration` seconds are left out.
    """
    if isinstance(instrument, str | PathLike):
        instrument = Instrument.load(instrument)
    transcriber = Transcriber(
        instrument, engine, pitch_range, sensitivity, monophonic, min_duration
    )
    return transcriber(open_audio(audio, rate)).notes


def pitch_contours(
    audio: AudioSource, notes: Sequence[Note], *, rate: float | None = None
) -> list[Contour]:
    """How the pitch of each of the recording's `notes` moves, every 10 ms."""
    return contours(open_audio(audio, rate), notes)


def score(
    reference: Notes,
    estimate: Notes,
    *,
    pedal: bool = True,
    pitch_unit: PitchUnit = None,
    time_unit: str | int | None = None,
    columns: str | None = None,
    annotation: int | None = None,
) -> dict[str, float]:
    """mir_eval's scores in percent, of two label files or lists of notes. No pitch is rounded.

    If either file holds frames, there are no note scores.
    """
    options = LabelOptions(pedal, pitch_unit, time_unit, columns, annotation)
    return compare(reference, estimate, options)

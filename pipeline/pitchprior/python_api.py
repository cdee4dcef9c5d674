"""The public functions: calibrate, transcribe, infer, notate, follow pitch contours and score."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Contour, Note
from pitchprior.core.reference_pitch import reference_cents
from pitchprior.io.audio import AudioSource, open_audio
from pitchprior.io.beats import read_beats
from pitchprior.io.labelling.options import LabelOptions, PitchUnit
from pitchprior.io.pairing import Input, gather
from pitchprior.notation.hints import Hints
from pitchprior.notation.notate import Notation
from pitchprior.notation.parts import Player
from pitchprior.notation.rhythm import Divisions
from pitchprior.spectral.contour import contours
from pitchprior.spectral.instrument import generic_instrument
from pitchprior.transcription.comparison import Notes, compare
from pitchprior.transcription.inference import RecordingPosterior, infer_recording
from pitchprior.transcription.to_scores import MusicReader
from pitchprior.transcription.transcriber import Transcriber
from pitchprior.waveform.models import ProblemBuilder


def calibrate(
    inputs: Input | Iterable[Input],
    *,
    rate: float | None = None,
    pedal: bool = True,
    pitch_unit: PitchUnit = None,
    time_unit: str | int | None = None,
    columns: str | None = None,
    annotation: int | None = None,
    reference_pitch: float | None = None,
) -> Instrument:
    """Learn an instrument from recordings of it.

    What looks wrong in the input is corrected or left out, with a `PitchpriorWarning`. A trial on
    held-out material, whose scores are in `about["validation"]`, decides how far the result moves
    from the generic instrument. It warns if every move does worse.

    Args:
        inputs: files, folders, arrays, or (audio, labels) pairs. Labels are a MIDI pitch, a list of
            notes or a label file.
        rate: of arrays, in Hz.
        pedal: as for `read_notes`.
        pitch_unit: as for `read_notes`.
        time_unit: as for `read_notes`.
        columns: as for `read_notes`.
        annotation: as for `read_notes`.
        reference_pitch: the frequency of A4 in Hz. Notes are named and labels are checked against
            it, and the instrument remembers it.

    Returns:
        An instrument of 88 keys. Those that were not heard come from their neighbours.
    """
    from pitchprior.calibration.learn import learn
    from pitchprior.calibration.material import collect

    many = [inputs] if isinstance(inputs, str | PathLike | np.ndarray | tuple) else inputs
    options = LabelOptions(pedal, pitch_unit, time_unit, columns, annotation)
    return learn(collect(gather(many), rate, options, reference_pitch))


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
    reference_pitch: float | None = None,
) -> list[Note]:
    """Find the notes of a recording.

    Args:
        audio: a file, or an array of [frames] or [frames, channels].
        instrument: from `calibrate`, or its file. By default, the generic one.
        rate: of an array, in Hz.
        engine: "waveform" is the paper's model, for an instrument heard on up to 16 pitches.
        pitch_range: the lowest and the highest MIDI pitch to report.
        sensitivity: between 0 and 1. Above 0.5, it finds more notes.
        monophonic: keep one line, in which no two notes overlap.
        min_duration: in seconds. Shorter notes are left out.
        reference_pitch: the frequency of A4 in Hz. By default the instrument's, or 440.

    Returns:
        The notes in order of their start, each with a velocity and a confidence.
    """
    if isinstance(instrument, str | PathLike):
        instrument = Instrument.load(instrument)
    transcriber = Transcriber(
        instrument, engine, pitch_range, sensitivity, monophonic, min_duration, reference_pitch
    )
    return transcriber(open_audio(audio, rate)).notes


def infer(
    audio: AudioSource,
    instrument: Instrument | str | PathLike[str] | None,
    *,
    rate: float | None = None,
    pitches: Iterable[int] | None = None,
    model: str | ProblemBuilder = "sig",
    settings: Mapping[str, Any] | None = None,
) -> RecordingPosterior:
    """The posterior of the paper's model: each pitch's activation, and its source with a deviation.

    Args:
        audio: a file, or an array of [frames] or [frames, channels].
        instrument: one with a kernel for each pitch, or its file. None is the generic one.
        rate: of an array, in Hz.
        pitches: the MIDI pitches to solve for. By default the instrument's or, if it was heard on
            more than 16, those that `transcribe` finds. Time and memory grow with their number.
        model: "sig", "sof", "loo", or a function from the kernels to a list of `Problem`.
        settings: any keys of the section `waveform` of params.yaml, such as {"line_cents": 0}. The
            others keep their defaults or, within a model of a run, that run's values. By default
            the kernels' lines are widened and their weights evened, as the result's `kernels` show.
    """
    if isinstance(instrument, str | PathLike):
        instrument = Instrument.load(instrument)
    return infer_recording(
        open_audio(audio, rate), instrument or generic_instrument(), pitches, model, settings
    )


def notate(
    music: AudioSource | Iterable[Note],
    instrument: Instrument | str | PathLike[str] | None = None,
    *,
    bpm: float | None = None,
    metre: str | None = None,
    key: str | None = None,
    pickup: float | None = None,
    beats: str | PathLike[str] | None = None,
    written_for: str | None = None,
    shortest: int = 64,
    triplets: bool = True,
    monophonic: bool = False,
    min_duration: float = 0.0,
    rate: float | None = None,
    reference_pitch: float | None = None,
) -> Notation:
    """Find the beats, metre and key of a performance, to write it as a score.

    A MIDI file whose notes fit its grid keeps its own, unless an argument says otherwise.
    What is doubtful gets a `PitchpriorWarning` that names the hint that would settle it.

    Args:
        music: notes, a file of notes, a recording's file, or an array as for `transcribe`.
        instrument: as for `transcribe`.
        bpm: about how many beats there are in a minute. In 6/8, a beat is a dotted quarter.
        metre: such as "3/4".
        key: such as "Eb" or "F#m".
        pickup: how many beats lie between the first note and the first bar line.
        beats: a corrected or tapped beats file.
        written_for: the instrument that will read it, such as "guitar" or "clarinet".
        shortest: the shortest value that is written: 16 for a sixteenth note.
        triplets: whether any may be written.
        monophonic: as for `transcribe`.
        min_duration: as for `transcribe`.
        rate: of an array, in Hz.
        reference_pitch: as for `transcribe`.
    """
    hints = Hints.parse(bpm, metre, key, pickup, written_for, Divisions(shortest, triplets))
    hints = hints if beats is None else replace(hints, beats=read_beats(Path(beats)))
    player = hints.player or Player()
    notes_of = partial(
        transcribe,
        instrument=instrument,
        rate=rate,
        pitch_range=player.pitches,
        monophonic=monophonic or player.is_line,
        reference_pitch=reference_pitch,
    )
    read = MusicReader(notes_of, LabelOptions(), monophonic, min_duration)
    if isinstance(music, np.ndarray):
        return Notation(read(notes_of(music)), hints, "the array")
    if isinstance(music, str | PathLike):
        return Notation(read(Path(music)), hints, str(music))
    return Notation(read(music), hints, "the notes")


def pitch_contours(
    audio: AudioSource,
    notes: Sequence[Note],
    *,
    rate: float | None = None,
    reference_pitch: float | None = None,
) -> list[Contour]:
    """Follow the pitch of each note, every 10 ms and within three semitones.

    Args:
        audio: a file, or an array of [frames] or [frames, channels].
        notes: those of the recording, as from `transcribe`.
        rate: of an array, in Hz.
        reference_pitch: the frequency of A4 in Hz at which the notes are named, by default 440.
            The contours' pitches count from it too.

    Returns:
        A contour for each note, in the same order.
    """
    return contours(
        open_audio(audio, rate), notes, reference_cents=reference_cents(reference_pitch)
    )


def score(
    reference: Notes,
    estimate: Notes,
    *,
    pedal: bool = True,
    pitch_unit: PitchUnit = None,
    time_unit: str | int | None = None,
    columns: str | None = None,
    annotation: int | None = None,
    estimate_options: Mapping[str, Any] | None = None,
) -> dict[str, float]:
    """Score an estimate against a reference with mir_eval. No pitch is rounded.

    Args:
        reference: a label file or a list of notes.
        estimate: likewise.
        pedal: as for `read_notes`.
        pitch_unit: as for `read_notes`.
        time_unit: as for `read_notes`.
        columns: as for `read_notes`.
        annotation: as for `read_notes`. Of two JAMS files, it is the reference's.
        estimate_options: any of those four for the estimate alone, as in {"time_unit": "s"}.

    Returns:
        Percentages, under keys such as "note_f_measure": each of frame, note and note_offset, with
        each of precision, recall and f_measure. If either file holds frames, there are no note
        scores. If both sides have velocities, there are those of note_velocity too, and where it
        is defined "velocity_correlation", from -1 to 1.
    """
    options = LabelOptions(pedal, pitch_unit, time_unit, columns, annotation)
    return compare(reference, estimate, options, estimate_options)

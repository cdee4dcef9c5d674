"""The public functions: calibrate, transcribe, infer, notate, follow pitch contours and score."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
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
from pitchprior.notation.rhythm import Divisions
from pitchprior.spectral.contour import contours
from pitchprior.spectral.instrument import generic_instrument
from pitchprior.transcription.comparison import Notes, compare
from pitchprior.transcription.inference import RecordingPosterior, infer_recording
from pitchprior.transcription.options import load_instrument
from pitchprior.transcription.to_scores import MusicReader, transcriber_for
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

    Labels and names that do not fit the audio are corrected or left out, with a
    `PitchpriorWarning`. A trial on held-out data decides how far the result moves away from the
    generic instrument, and warns if every move scores worse. The trial's scores are in the
    result's `about["validation"]`.

    Args:
        inputs: Files, folders, arrays or (audio, labels) pairs. The audio may be single notes or
            labelled music. Labels are a MIDI pitch, a list of notes or a label file.
        rate: The sample rate of any arrays, in Hz.
        pedal: Whether the pedals in MIDI labels lengthen notes.
        pitch_unit: The unit of pitch in label tables that do not state it: "midi" or "hz".
        time_unit: The unit of time in such tables: "s", "ms" or, for example, "samples@44100".
        columns: The columns of tables that have no header, such as "start,duration,pitch".
        annotation: Which annotation of a JAMS file to read, counted from 0.
        reference_pitch: The frequency of A4 in Hz, at which notes are named and labels are
            checked. The instrument stores it.

    Returns:
        An instrument of 88 pitches. Those that were not played are filled in from their neighbours.

    Raises:
        PitchpriorError: If an option is invalid, or the inputs cannot be read or used.

    Example:
        >>> instrument = pitchprior.calibrate(["C4.wav", "E4.wav", ("etude.wav", "etude.mid")])
        >>> instrument.save("piano.json")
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
    """Find the notes in a recording.

    Args:
        audio: An audio file, or an array shaped [frames] or [frames, channels].
        instrument: A result of `calibrate`, or its file. The default is the generic instrument.
        rate: The sample rate in Hz, which an array requires.
        engine: "spectral" uses NMF and small networks. "waveform" uses the paper's slower
            Gaussian-process model, if the instrument was calibrated on at most 16 pitches.
        pitch_range: The lowest and the highest MIDI pitch to report.
        sensitivity: Between 0 and 1. A higher value finds more notes, and more false ones.
        monophonic: Whether to keep only one note at a time.
        min_duration: Notes shorter than this many seconds are left out.
        reference_pitch: The frequency of A4 in Hz. The default is the instrument's, or else 440.

    Returns:
        The notes in order of their start. Each has a start and an end in seconds, a MIDI pitch,
        a velocity from 1 to 127 and a confidence from 0 to 1.

    Raises:
        PitchpriorError: If an option is invalid, or the audio or the instrument cannot be read.

    Example:
        >>> for note in pitchprior.transcribe("piece.wav", pitch_range=(48, 84)):
        ...     print(note.start, note.end, note.pitch)
    """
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
    """Infer each pitch's activation and separated audio with the paper's Gaussian-process model.

    Args:
        audio: An audio file, or an array shaped [frames] or [frames, channels].
        instrument: An instrument with a kernel for each pitch, its file, or None for the generic.
        rate: The sample rate in Hz, which an array requires.
        pitches: The MIDI pitches to solve for. Time and memory grow with their number. The default
            is the instrument's own pitches, or those that `transcribe` finds if the instrument is
            generic or was calibrated on more than 16.
        model: "sig" (sigmoid), "sof" (softmax), "loo" (leave one out), or your own function from
            the kernels to a list of `Problem`.
        settings: Overrides for the `waveform` section of params.yaml, such as {"line_cents": 0}.
            Other settings keep their defaults or, when an experiment's model calls this function,
            that run's values. The defaults widen the kernels' spectral peaks and even out their
            weights, and the result's `kernels` are the priors that were used.

    Returns:
        The posterior, whose arrays have one row per pitch.

    Raises:
        PitchpriorError: If an input cannot be read, a pitch has no kernel, the model or a setting
            is invalid, or the posterior would need too much memory.

    Example:
        >>> posterior = pitchprior.infer("piece.wav", "piano.json", pitches=[60, 64])
        >>> c4_audio, e4_audio = posterior.sources  # at 16 kHz
    """
    instrument = load_instrument(instrument) or generic_instrument()
    return infer_recording(open_audio(audio, rate), instrument, pitches, model, settings)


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
    """Find the beats, metre and key signature of a performance, to write it as sheet music.

    A MIDI file whose notes fit its grid keeps its own tempo, metre and key signature, unless an
    argument overrides them. An ambiguous result gives a `PitchpriorWarning`, which names the hint
    that would settle it.

    Args:
        music: A list of notes, a file of notes, an audio file or an array of samples.
        instrument: The instrument with which audio is transcribed, as in `transcribe`.
        bpm: The rough tempo in beats per minute. In 6/8, a beat is a dotted quarter.
        metre: The time signature, such as "3/4".
        key: The key signature, such as "Eb" or "F#m".
        pickup: The number of beats from the first note to the first bar line.
        beats: A file of beat times in seconds, which you have tapped or corrected.
        written_for: The instrument to write a part for, such as "guitar" or "clarinet". It sets
            the clef, the transposition and the range within which audio is transcribed.
        shortest: The shortest note value to write: 4, 8, 16 (a sixteenth note), 32 or 64.
        triplets: Whether triplets may be written.
        monophonic: Whether to keep only one note at a time in each part.
        min_duration: Notes shorter than this many seconds are left out.
        rate: The sample rate in Hz, which an array requires.
        reference_pitch: The frequency of A4 in the audio, in Hz, as in `transcribe`.

    Returns:
        The notation, whose `save` method writes MusicXML, MIDI and a beats file.

    Raises:
        PitchpriorError: If an option is invalid, an input cannot be read, or there are no notes.

    Example:
        >>> notation = pitchprior.notate("waltz.mid", bpm=100, metre="3/4")
        >>> notation.save("scores", "waltz")
    """
    hints = Hints.parse(bpm, metre, key, pickup, written_for, Divisions(shortest, triplets))
    hints = hints if beats is None else replace(hints, beats=read_beats(Path(beats)))

    def notes_of(audio: AudioSource) -> list[Note]:
        transcriber = transcriber_for(
            hints.player, monophonic, instrument=instrument, reference_pitch=reference_pitch
        )
        return transcriber(open_audio(audio, rate)).notes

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
    """Track each note's pitch every 10 ms, within three semitones, to measure vibrato and slides.

    Args:
        audio: An audio file, or an array shaped [frames] or [frames, channels].
        notes: The recording's notes, such as those from `transcribe`.
        rate: The sample rate in Hz, which an array requires.
        reference_pitch: The frequency of A4 (MIDI pitch 69) in Hz, for both the notes and the
            contours. The default is 440.

    Returns:
        One contour per note, in the same order, with times in seconds and fractional MIDI pitches.

    Raises:
        PitchpriorError: If the audio cannot be read, or the reference pitch is out of range.

    Example:
        >>> notes = pitchprior.transcribe("piece.wav")
        >>> contours = pitchprior.pitch_contours("piece.wav", notes)
        >>> deviation_cents = 100 * (contours[0].pitches - notes[0].pitch)
    """
    decoded = open_audio(audio, rate)
    return contours(decoded, notes, reference_cents=reference_cents(reference_pitch))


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
    """Score estimated notes against reference notes with mir_eval.

    A note is right if its pitch is within 50 cents and its onset within 50 ms. Pitches are not
    rounded first.

    Args:
        reference: The true notes, as a label file or a list.
        estimate: The notes to score, as a label file or a list.
        pedal: Whether the pedals in MIDI files lengthen notes.
        pitch_unit: The unit of pitch in tables that do not state it: "midi" or "hz".
        time_unit: The unit of time in such tables: "s", "ms" or, for example, "samples@44100".
        columns: The columns of tables that have no header, such as "start,duration,pitch".
        annotation: Which annotation of a JAMS file to read, counted from 0. If both files are
            JAMS, this applies only to the reference.
        estimate_options: Overrides of the last four for the estimate, such as {"time_unit": "s"}.

    Returns:
        Percentages, under names that join "frame", "note" or "note_offset" to "precision",
        "recall" or "f_measure", such as "note_f_measure". If either file holds frames, there are
        no note scores. If both sides have velocities, there are also "note_velocity" scores and,
        where it is defined, "velocity_correlation", from -1 to 1.

    Raises:
        PitchpriorError: If an option is invalid, a file cannot be read, or the two sides seem to
            have different units.

    Example:
        >>> reference = [pitchprior.Note(0, 1, 60), pitchprior.Note(1, 2, 64)]
        >>> pitchprior.score(reference, reference[:1])["note_recall"]
        50.0
    """
    options = LabelOptions(pedal, pitch_unit, time_unit, columns, annotation)
    return compare(reference, estimate, options, estimate_options)

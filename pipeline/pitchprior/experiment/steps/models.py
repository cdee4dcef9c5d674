"""Every kind of model, as a function from a data set and an instrument to what it finds."""

from dataclasses import replace

import numpy as np

from pitchprior.core.audio import RATE
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note, NoteRecorder
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.config import plugins, specs
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.steps import basic_pitch
from pitchprior.experiment.steps.calibrate import material_of
from pitchprior.experiment.steps.decide import Estimate
from pitchprior.experiment.steps.infer import Inference, infer
from pitchprior.experiment.steps.nmf import PlainNmf
from pitchprior.experiment.steps.outputs import Output
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.live.engine import LiveEngine
from pitchprior.spectral.transcribe import transcribe
from pitchprior.transcription.transcriber import on_keyboard


def train(
    dataset: Dataset,
    instrument: Instrument,
    model: specs.Model,
    draw: Draw = NO_DRAW,
    *,
    sources: bool = True,
) -> list[Output]:
    """The third step of a cell: run `model` on each recording, and give an output for each.

    It is named for the paper, where this step trains the posterior. Without `sources`, the
    separated audio is not kept.
    """
    recordings = dataset.recordings
    match model:
        case specs.WaveformModel():
            inferences = (infer(each, instrument, model, draw) for each in recordings)
            return [each if sources else _without_sources(each) for each in inferences]
        case specs.SpectralModel():
            return [_spectral(each, instrument, model, sources) for each in recordings]
        case specs.LiveModel():
            return [_live(each, instrument, model) for each in recordings]
        case specs.Nmf():
            nmf = PlainNmf(spectral_instrument(instrument).templates, material_of(dataset))
            found = [nmf(each.samples) for each in recordings]
        case specs.OwnModel():
            found = [_own(each, instrument, model) for each in recordings]
        case _:
            found = basic_pitch.transcribe(recordings)
    return [
        Estimate(sorted(note for note in notes if note.pitch in each.tests[model.test].pitches))
        for each, notes in zip(recordings, found)
    ]


def _without_sources(inference: Inference) -> Inference:
    posterior = inference.posterior
    return replace(inference, posterior=replace(posterior, sources=posterior.sources[:, :0].copy()))


def _spectral(
    recording: Recording, instrument: Instrument, model: specs.SpectralModel, with_sources: bool
) -> Estimate:
    spectral = replace(spectral_instrument(instrument, model.spectral), reported=KEYS.tolist())
    pitches = recording.tests[model.test].pitches
    if isinstance(model, specs.KeyboardModel):
        found = on_keyboard(recording.audio(), instrument, spectral, pitches)
    else:
        found = transcribe(recording.audio(), spectral, pitches)
    sources = {}
    if (
        with_sources and pitches != spectral.reported
    ):  # a source for each of 88 keys would fill the disk
        sources = dict.fromkeys(pitches, np.zeros_like(recording.samples))
        if found.notes:
            sources.update(zip(found.stem_pitches, np.hstack(list(found.stems()))))
    return Estimate(found.notes, model.settings(), sources)


def _live(recording: Recording, instrument: Instrument, model: specs.LiveModel) -> Estimate:
    engine = LiveEngine(spectral_instrument(instrument, model.spectral), RATE)
    recorder = NoteRecorder()
    delays_ms = []
    for event in [*engine.push(recording.samples), *engine.finish()]:
        if event.pitch in recording.tests[model.test].pitches:
            recorder.add(event)
            if event.event == "on":
                delays_ms.append(1000 * (event.heard_s - event.time_s))
    delays = {
        name: float(np.percentile(delays_ms, percent))
        for name, percent in (("delay_median_ms", 50), ("delay_p95_ms", 95))
        if delays_ms
    }
    return Estimate(recorder.notes(), model.settings(), figures=delays)


def _own(recording: Recording, instrument: Instrument, model: specs.OwnModel) -> list[Note]:
    function = plugins.function_at(model.code, "transcribe")
    try:
        notes = list(function(recording.samples.copy(), RATE, instrument))
    except Exception as error:
        cause = plugins.blame(error, model.code)
        raise PitchpriorError(f"{model.code} failed: {cause}. Correct it.") from error
    if not all(isinstance(note, Note) and 0 <= note.start < note.end for note in notes):
        raise PitchpriorError(f"{model.code}: return Notes that start before they end.")
    return notes

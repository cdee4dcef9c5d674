"""Calibration from end to end: from labelled clips to an `Instrument`.

It fits each key's partial frequencies, and then its templates, from which the kernels are read.
Last, it fine-tunes the generic networks on augmented clips. A quicker trial of the same, without a
part of the material, shows whether that helps.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pitchprior.calibration.material import Material
from pitchprior.calibration.music.augment import mixed, transposed
from pitchprior.calibration.music.from_single_notes import music_from_single_notes
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import SingleNote, sampler_sounds
from pitchprior.calibration.template_fit import TemplateFit, fit_templates, kernels_of
from pitchprior.calibration.training.examples import TrainingClip, UpdateFractions
from pitchprior.calibration.training.live import train_live
from pitchprior.calibration.training.offline import train_offline
from pitchprior.calibration.training.perceptron import AdamSettings
from pitchprior.calibration.validation import split, validate
from pitchprior.core.console import progress
from pitchprior.core.instrument import Instrument
from pitchprior.core.kernel import Kernel
from pitchprior.core.threads import parallel_map, side_by_side
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import (
    NoteNetworks,
    live_networks,
    spectral_instrument,
    spectral_terms,
)
from pitchprior.spectral.series import PartialSeries, fit_series
from pitchprior.spectral.templates import Templates, unit_sum

_SINGLE_S = 2.5  # of a single note, that its templates are fitted to
_SAMPLED_SHARE = 0.625  # of the onset networks' update fraction, with no real playing to train on
_FEW_NOTES, _ENOUGH_NOTES = 20, 80  # between these counts, the data's weight rises from 0 to 1
_LIVE_STEPS = 1 / 3  # of the other networks'; more find no more notes
_MIN_SAMPLED_CLIPS, _MAX_SAMPLED_CLIPS = 6, 40
# Counts of keys, and each one's partials: on a whole keyboard the waveform engine uses only 12.
_ISOLATED_PARTIALS = (16, 32), (30, 12)
_TRIAL_EVERY = 5  # the trial trains on one in so many clips, for as small a part of the steps


@dataclass(frozen=True, eq=False)
class _Timbre:
    """All that is fitted before the networks, and what it was fitted to."""

    clips: list[Clip]
    takes: dict[int, list[SingleNote]]
    counts: Counter[int]  # of the notes, by pitch
    series: PartialSeries
    fit: TemplateFit
    templates: Templates


class _FineTuning(NamedTuple):
    clips: list[TrainingClip]
    adam: AdamSettings
    kept: UpdateFractions


def learn(material: Material, settings: CalibrationSettings = CalibrationSettings()) -> Instrument:
    """An instrument of 88 keys, from what `material.collect` has read and checked.

    Keys that the material lacks are filled in from their neighbours. Nothing in it is random, but
    training magnifies rounding, so another processor gives slightly different networks.

    `about["validation"]` holds what `validation.validate` says of the trial, if there is one.
    """
    timbre = _fit_timbre(material, settings)
    plan = _fine_tuning(timbre, settings)
    # The two halves take about as long.
    first, second = side_by_side(
        lambda: (_offline_networks(plan), _isolated_kernels(timbre, material.tuning_cents)),
        lambda: (_live_networks(plan), _trial(material, settings)),
    )
    (networks, isolated), (live, validation) = first, second
    about = {
        "tuning_cents": round(material.tuning_cents, 1),
        "notes_heard": {str(pitch): count for pitch, count in sorted(timbre.counts.items())},
        "doubtful": len(material.doubtful),
    } | ({"validation": validation} if validation else {})
    return replace(_instrument(timbre, networks, live), about=about, isolated_kernels=isolated)


def _isolated_kernels(timbre: _Timbre, tuning_cents: float) -> dict[int, Kernel]:
    loudest = {pitch: max(notes, key=lambda n: n.peak) for pitch, notes in timbre.takes.items()}
    partials = int(np.interp(len(loudest), *_ISOLATED_PARTIALS))
    return {
        pitch: note.kernel(pitch + tuning_cents / 100, partials) for pitch, note in loudest.items()
    }


def _trial(material: Material, settings: CalibrationSettings) -> dict[str, Any] | None:
    """Holding material out of the real calibration would weaken it where there is little."""
    training, held_out = split(material)
    if not held_out:
        return None
    timbre = _fit_timbre(training, settings)
    networks = _offline_networks(_fine_tuning(timbre, settings, _TRIAL_EVERY))
    return validate(_instrument(timbre, networks, None), held_out, material.tuning_cents)


def _fit_timbre(material: Material, settings: CalibrationSettings) -> _Timbre:
    clips = [c for piece in material.pieces for c in piece.split(settings.clip_s) if c.notes]
    clips = clips[:: 1 + len(clips) // (settings.most_clips + 1)]
    takes = material.takes(settings.most_takes)
    singles = [
        note.clip(pitch).cut(0, _SINGLE_S).normalised()
        for pitch, notes in takes.items()
        for note in notes
    ]
    series = fit_series([*material.pieces, *singles], material.tuning_cents)
    generic_weights = spectral_instrument(None).templates.weights
    fit = fit_templates([*clips, *singles], series.frequencies(), settings.timbre, generic_weights)
    counts = Counter(note.pitch for clip in [*material.pieces, *singles] for note in clip.notes)
    templates = fit.templates()
    # A few notes show one touch and one loudness, so some generic timbre stays.
    if generic_share := 1 - _data_weight(counts):
        spectra = templates.spectra + generic_share * fit.basis.compose(generic_weights)
        templates = replace(templates, spectra=unit_sum(spectra))
    return _Timbre(clips, takes, counts, series, fit, templates)


def _data_weight(counts: Counter[int]) -> float:
    return float(np.interp(counts.total(), (_FEW_NOTES, _ENOUGH_NOTES), (0, 1)))


def _instrument(timbre: _Timbre, networks: NoteNetworks, live: NoteNetworks | None) -> Instrument:
    instrument, heard = Instrument(kernels_of(timbre.templates)), sorted(timbre.counts)
    spectra = timbre.templates.spectra
    terms = spectral_terms(instrument, timbre.series, spectra, networks, live, heard)
    return replace(instrument, spectral=terms)


def _fine_tuning(
    timbre: _Timbre, settings: CalibrationSettings, every: int = 1
) -> _FineTuning | None:
    """With one in `every` of the clips and of the steps. It is None if the notes are too few."""
    weight, teaching = _data_weight(timbre.counts), settings.teaching
    if not weight:
        return None
    clips = _augmented(timbre.clips, timbre.fit, settings.least_remixes, every)
    clips += _sampled(timbre.takes, timbre.templates, settings, every) if timbre.takes else []
    kept = UpdateFractions(
        onsets=weight * teaching.own_onsets * (1 if timbre.clips else _SAMPLED_SHARE),
        sounding=weight * teaching.own_sounding,
    )
    steps = round(teaching.steps_per_note * sum(len(each.clip.notes) for each in clips))
    adam = AdamSettings(min(teaching.most_steps // every, steps), teaching.rate)
    return _FineTuning(clips, adam, kept)


def _offline_networks(plan: _FineTuning | None) -> NoteNetworks:
    generic = spectral_instrument(None).networks
    return train_offline(plan.clips, generic, plan.adam, kept=plan.kept) if plan else generic


def _live_networks(plan: _FineTuning | None) -> NoteNetworks | None:
    if plan is None:
        return None
    shorter = replace(plan.adam, steps=round(_LIVE_STEPS * plan.adam.steps))
    return train_live(plan.clips, live_networks(spectral_instrument(None)), shorter, plan.kept)


def _augmented(
    clips: list[Clip], fit: TemplateFit, min_rounds: int, every: int
) -> list[TrainingClip]:
    """Each clip as it is, transposed, in another room and over another clip.

    Its features come from templates that were fitted without it, as a new recording's will.
    """

    def versions_of(seed: int) -> list[TrainingClip]:
        random, index = np.random.default_rng(seed), seed % len(clips)
        other = (index + int(random.integers(1, max(len(clips), 2)))) % len(clips)
        clip = clips[index]
        versions = [clip] if seed < len(clips) else []
        versions.append(transposed(clip, int(random.choice([-2, -1, 1, 2]))))
        versions.append(Clip(in_a_room(random, clip.samples, 0.6), clip.notes))
        held_out = fit.templates(without=[index] if len(clips) > 1 else [])
        training = [TrainingClip(version.normalised(), held_out) for version in versions]
        if other != index:
            both = mixed(clip, clips[other], random.uniform(0.3, 1)).normalised()
            held_out = fit.templates(without=[index, other] if len(clips) > 2 else [index])
            training.append(TrainingClip(both, held_out))
        return training

    seeds = range(0, max(len(clips), min_rounds) if clips else 0, every)
    groups = progress(parallel_map(versions_of, seeds), "augment", len(seeds))
    return [each for group in groups for each in group]


def _sampled(
    takes: dict[int, list[SingleNote]],
    templates: Templates,
    settings: CalibrationSettings,
    every: int,
) -> list[TrainingClip]:
    """Random music, played from the single notes. A wider range of keys gets more of it."""
    sounds, wanted = sampler_sounds(takes), settings.sampled_clips_per_key * np.ptp(list(takes))
    seeds = range(0, int(np.clip(wanted, _MIN_SAMPLED_CLIPS, _MAX_SAMPLED_CLIPS)), every)

    def clip_of(seed: int) -> TrainingClip:
        return TrainingClip(music_from_single_notes(seed, sounds, settings.clip_s), templates)

    return list(progress(parallel_map(clip_of, seeds), "mix", len(seeds)))

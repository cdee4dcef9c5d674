"""Calibration from end to end: from labelled clips to an `Instrument`.

It fits each key's partial frequencies, and then its templates, from which the kernels are read.
Last, it fine-tunes the generic networks on augmented clips.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from pitchprior.calibration.material import Material
from pitchprior.calibration.music.augment import mixed, transposed
from pitchprior.calibration.music.from_single_notes import music_from_single_notes
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.settings import CalibrationSettings, FineTuningSettings
from pitchprior.calibration.single_notes import SingleNote, sampler_sounds
from pitchprior.calibration.template_fit import TemplateFit, fit_templates, kernels_of
from pitchprior.calibration.training.examples import TrainingClip, UpdateFractions
from pitchprior.calibration.training.live import train_live
from pitchprior.calibration.training.offline import train_offline
from pitchprior.calibration.training.perceptron import AdamSettings
from pitchprior.core.console import progress
from pitchprior.core.instrument import Instrument
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import (
    NoteNetworks,
    live_networks,
    spectral_instrument,
    spectral_terms,
)
from pitchprior.spectral.series import fit_series
from pitchprior.spectral.templates import Templates, unit_sum

_SINGLE_S = 2.5  # of a single note, that its templates are fitted to
_SAMPLED_SHARE = 0.625  # of the onset networks' update fraction, with no real playing to train on
_FEW_NOTES, _ENOUGH_NOTES = 20, 80  # between these counts, the data's weight rises from 0 to 1
_LIVE_STEPS = 1 / 3  # of the other networks'; more find no more notes
_MIN_SAMPLED_CLIPS, _MAX_SAMPLED_CLIPS = 6, 40


def learn(material: Material, settings: CalibrationSettings = CalibrationSettings()) -> Instrument:
    """An instrument of 88 keys, from what `material.collect` has read and checked.

    Keys that the material lacks are filled in from their neighbours. Nothing in it is random, but
    training magnifies rounding, so another processor gives slightly different networks.
    """
    clips = [c for piece in material.pieces for c in piece.split(settings.clip_s) if c.notes]
    clips = clips[:: 1 + len(clips) // (settings.most_clips + 1)]
    takes = material.takes(settings.most_takes)
    singles = [
        note.clip(pitch).cut(0, _SINGLE_S).normalised()
        for pitch, notes in takes.items()
        for note in notes
    ]
    series = fit_series([*material.pieces, *singles], material.tuning_cents)
    generic = spectral_instrument(None)
    generic_weights = generic.templates.weights
    fit = fit_templates([*clips, *singles], series.frequencies(), settings.timbre, generic_weights)
    counts = Counter(note.pitch for clip in [*material.pieces, *singles] for note in clip.notes)
    data_weight = float(np.interp(counts.total(), (_FEW_NOTES, _ENOUGH_NOTES), (0, 1)))
    templates, networks, live = fit.templates(), generic.networks, None
    if data_weight < 1:  # a few notes show one touch and one loudness, so some generic timbre stays
        spectra = templates.spectra + (1 - data_weight) * fit.basis.compose(generic_weights)
        templates = replace(templates, spectra=unit_sum(spectra))
    if data_weight:
        training = _augmented(clips, fit, settings.least_remixes)
        training += _sampled(takes, templates, settings) if takes else []
        kept = UpdateFractions(
            onsets=data_weight * settings.teaching.own_onsets * (1 if clips else _SAMPLED_SHARE),
            sounding=data_weight * settings.teaching.own_sounding,
        )
        networks, live = _fine_tuned(training, settings.teaching, kept)
    about = {
        "tuning_cents": round(material.tuning_cents, 1),
        "notes_heard": {str(pitch): counts[pitch] for pitch in sorted(counts)},
        "doubtful": len(material.doubtful),
    }
    instrument = Instrument(kernels_of(templates), about)
    terms = spectral_terms(instrument, series, templates.spectra, networks, live, sorted(counts))
    return replace(instrument, spectral=terms)


def _fine_tuned(
    clips: list[TrainingClip], settings: FineTuningSettings, kept: UpdateFractions
) -> tuple[NoteNetworks, NoteNetworks]:
    """The generic offline networks and the generic live ones, trained further."""
    generic = spectral_instrument(None)
    steps = round(settings.steps_per_note * sum(len(each.clip.notes) for each in clips))
    adam = AdamSettings(min(settings.most_steps, steps), settings.rate)
    shorter = replace(adam, steps=round(_LIVE_STEPS * adam.steps))
    return (
        train_offline(clips, generic.networks, adam, kept=kept),
        train_live(clips, live_networks(generic), shorter, kept),
    )


def _augmented(clips: list[Clip], fit: TemplateFit, min_rounds: int) -> list[TrainingClip]:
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

    count = max(len(clips), min_rounds) if clips else 0
    groups = progress(parallel_map(versions_of, range(count)), "augment", count)
    return [each for group in groups for each in group]


def _sampled(
    takes: dict[int, list[SingleNote]], templates: Templates, settings: CalibrationSettings
) -> list[TrainingClip]:
    """Random music, played from the single notes. A wider range of keys gets more of it."""
    sounds, wanted = sampler_sounds(takes), settings.sampled_clips_per_key * np.ptp(list(takes))
    count = int(np.clip(wanted, _MIN_SAMPLED_CLIPS, _MAX_SAMPLED_CLIPS))

    def clip_of(seed: int) -> TrainingClip:
        return TrainingClip(music_from_single_notes(seed, sounds, settings.clip_s), templates)

    return list(progress(parallel_map(clip_of, range(count)), "mix", count))

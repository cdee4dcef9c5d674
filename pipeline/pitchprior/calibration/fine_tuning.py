"""The generic networks, trained further on augmented clips of one instrument."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pitchprior.calibration.music.augment import mixed, transposed
from pitchprior.calibration.music.from_single_notes import music_from_single_notes
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import SingleNote, sampler_sounds
from pitchprior.calibration.template_fit import TemplateFit
from pitchprior.calibration.timbre import FittedTimbre, data_weight
from pitchprior.calibration.training.examples import TrainingClip, UpdateFractions
from pitchprior.calibration.training.live import train_live
from pitchprior.calibration.training.offline import train_offline
from pitchprior.calibration.training.perceptron import AdamSettings
from pitchprior.core.console import progress
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import NoteNetworks, live_networks, spectral_instrument
from pitchprior.spectral.templates import Templates

_SAMPLED_SHARE = 0.625  # of the onset networks' update fraction, with no real playing to train on
_LIVE_STEPS = 1 / 3  # of the other networks'; more find no more notes
_MIN_SAMPLED_CLIPS, _MAX_SAMPLED_CLIPS = 6, 40


class FineTuningPlan(NamedTuple):
    """What the offline and the live networks are both trained on, and how."""

    clips: list[TrainingClip]
    adam: AdamSettings
    kept: UpdateFractions


def plan_fine_tuning(
    timbre: FittedTimbre, settings: CalibrationSettings, every: int = 1
) -> FineTuningPlan | None:
    """With one in `every` of the clips and of the steps. It is None if the notes are too few."""
    weight, teaching = data_weight(timbre.counts), settings.teaching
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
    return FineTuningPlan(clips, adam, kept)


def tuned_offline(plan: FineTuningPlan | None) -> NoteNetworks:
    """The networks of `transcribe`. With no plan, they are the generic ones."""
    generic = spectral_instrument(None).networks
    return train_offline(plan.clips, generic, plan.adam, kept=plan.kept) if plan else generic


def tuned_live(plan: FineTuningPlan | None) -> NoteNetworks | None:
    """The networks of `listen`. With no plan there are none, and the generic ones serve."""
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

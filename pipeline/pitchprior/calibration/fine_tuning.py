"""Fine-tunes the generic networks on augmented clips of one instrument."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pitchprior.calibration.music.augment import mixed, transposed
from pitchprior.calibration.music.from_single_notes import music_from_single_notes
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.networks.examples import (
    Examples,
    TrainingClip,
    TrainingSet,
    UpdateFractions,
)
from pitchprior.calibration.networks.live import train_live
from pitchprior.calibration.networks.offline import (
    REVIEW,
    VELOCITY,
    LabelledMaps,
    review_examples,
    screen_examples,
    sounding_examples,
)
from pitchprior.calibration.networks.perceptron import AdamSettings, train_network
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import SingleNote, sampler_sounds
from pitchprior.calibration.template_fit import TemplateFit
from pitchprior.calibration.timbre import FEW_NOTES, FittedTimbre
from pitchprior.core.console import progress
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import (
    LiveNetworks,
    NoteNetworks,
    live_networks,
    spectral_instrument,
)
from pitchprior.spectral.templates import Templates

_BATCH = 256
_SAMPLED_SHARE = 0.625  # scales the onset networks' update if there are only single notes
_SOUNDING_NOISE = 0.15  # input noise; more than in generic training, as examples are fewer
_LIVE_STEPS = 1 / 3  # of the offline networks' steps; more find no more notes
_LIVE_EVERY = 3  # clips; odd, so that each kind of augmentation takes its turn
_VELOCITY_STEPS = 1 / 3
_MIN_SAMPLED_CLIPS, _MAX_SAMPLED_CLIPS = 6, 40


class FineTuningPlan(NamedTuple):
    """The clips and the optimiser's settings that the offline and the live networks share."""

    clips: list[TrainingClip]
    adam: AdamSettings
    kept: UpdateFractions


def plan_fine_tuning(
    timbre: FittedTimbre, settings: CalibrationSettings, every: int = 1
) -> FineTuningPlan | None:
    """Build the augmented training clips, or return None if there are too few notes to fine-tune.

    For a quick trial, `every` divides the number of clips and of training steps.
    """
    options = settings.teaching
    if timbre.counts.total() <= FEW_NOTES:
        return None
    clips = _augmented(timbre.clips, timbre.fit, settings.least_remixes, every)
    clips += _sampled(timbre.takes, timbre.templates, settings, every) if timbre.takes else []
    kept = UpdateFractions(
        onsets=options.own_onsets * (1 if timbre.clips else _SAMPLED_SHARE),
        sounding=options.own_sounding,
        velocity=1 if timbre.clips else 0,  # a sampler's velocities are not the instrument's
    )
    steps = round(options.steps_per_note * sum(len(each.clip.notes) for each in clips))
    adam = AdamSettings(min(options.most_steps // every, steps), options.rate, batch=_BATCH)
    return FineTuningPlan(clips, adam, kept)


def tuned_offline(plan: FineTuningPlan | None) -> NoteNetworks:
    """Return the fine-tuned networks of `transcribe`, or the generic ones if there is no plan.

    The line network stays generic, since one player's data is seldom both monophonic and
    polyphonic. The velocity network stays generic if the labels have no velocities.
    """
    generic = spectral_instrument(None).networks
    if plan is None:
        return generic
    labelled = list(progress(parallel_map(_compact_maps, plan.clips), "features"))

    def examples_of(sample: Callable[[LabelledMaps], Examples]) -> TrainingSet:
        return TrainingSet.of(parallel_map(sample, labelled))

    train = partial(train_network, adam=plan.adam, n_logits=2, update_fraction=plan.kept.onsets)
    screen = train(generic.screen, examples_of(screen_examples), n_logits=1)
    onsets = examples_of(partial(review_examples, screen=screen))
    review = train(generic.review, onsets.for_outputs(REVIEW))
    velocities, kept = onsets.for_outputs(VELOCITY), plan.kept.velocity
    brief = replace(plan.adam, steps=round(_VELOCITY_STEPS * plan.adam.steps))
    velocity = train(generic.velocity, velocities, adam=brief, n_logits=0, update_fraction=kept)
    networks = generic._replace(screen=screen, review=review, velocity=velocity)
    places = examples_of(partial(sounding_examples, networks=networks))
    adam, kept = replace(plan.adam, input_noise=_SOUNDING_NOISE), plan.kept.sounding
    sounding = train(generic.sounding, places, adam=adam, update_fraction=kept)
    return networks._replace(sounding=sounding)


def tuned_live(plan: FineTuningPlan | None) -> LiveNetworks | None:
    """Return the fine-tuned networks of `listen`, or None if there is no plan."""
    if plan is None:
        return None
    shorter = replace(plan.adam, steps=round(_LIVE_STEPS * plan.adam.steps))
    generic = live_networks(spectral_instrument(None))
    return train_live(plan.clips[::_LIVE_EVERY], generic, shorter, plan.kept)


def _compact_maps(clip: TrainingClip) -> LabelledMaps:
    labelled = LabelledMaps.of(clip)
    labelled.maps.compact()
    return labelled


def _augmented(
    clips: list[Clip], fit: TemplateFit, min_rounds: int, every: int
) -> list[TrainingClip]:
    """Return each clip as it is, transposed, with reverberation, and mixed with another clip.

    Each version is paired with templates fitted without that clip, as a new recording would be.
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
    """Return clips of random music played on the single notes. A wider range gets more."""
    sounds, wanted = sampler_sounds(takes), settings.sampled_clips_per_key * np.ptp(list(takes))
    seeds = range(0, int(np.clip(wanted, _MIN_SAMPLED_CLIPS, _MAX_SAMPLED_CLIPS)), every)

    def clip_of(seed: int) -> TrainingClip:
        return TrainingClip(music_from_single_notes(seed, sounds, settings.clip_s), templates)

    return list(progress(parallel_map(clip_of, seeds), "mix", len(seeds)))

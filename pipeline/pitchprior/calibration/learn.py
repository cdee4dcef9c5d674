"""From labelled clips to an instrument."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pitchprior.calibration.descent import Schedule
from pitchprior.calibration.lessons import Lesson
from pitchprior.calibration.live_teaching import teach_live
from pitchprior.calibration.material import Material
from pitchprior.calibration.music.practice import practice
from pitchprior.calibration.music.remix import mixed, transposed
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import SingleNote, sampler_sounds
from pitchprior.calibration.teaching import teach
from pitchprior.calibration.timbre import Timbre, kernels_of, learn_timbre
from pitchprior.core.console import progress
from pitchprior.core.instrument import Instrument
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.model import live_decision, model_of, spectral_terms
from pitchprior.spectral.series import fit_series
from pitchprior.spectral.templates import Templates, unit_sum

_SINGLE_S = 2.5
_SAMPLED_SHARE = 0.625  # of what real playing teaches about onsets, for music made of single notes
_TEACHING_NOTES = (20, 80)  # heard: up to the first the networks stay generic, and then they move
_LIVE_STEPS = 1 / 3  # of the other networks'; more find no more notes
_SAMPLED_CLIPS = (6, 40)  # the fewest and the most


def learn(material: Material, settings: CalibrationSettings = CalibrationSettings()) -> Instrument:
    clips = [c for piece in material.pieces for c in piece.split(settings.clip_s) if c.notes]
    clips = clips[:: 1 + len(clips) // (settings.most_clips + 1)]
    takes = material.takes(settings.most_takes)
    singles = [
        n.clip(p).cut(0, _SINGLE_S).normalised() for p, notes in takes.items() for n in notes
    ]

    series = fit_series([*material.pieces, *singles], material.tuning_cents)
    generic = model_of(None)
    assumed = generic.templates.weights
    timbre = learn_timbre([*clips, *singles], series.frequencies(), settings.timbre, assumed)
    counts = Counter(note.pitch for clip in [*material.pieces, *singles] for note in clip.notes)
    trust = float(np.interp(counts.total(), _TEACHING_NOTES, (0, 1)))
    templates, decision, live = timbre.templates(), generic.decision, None
    if trust < 1:  # a few notes show one touch at one loudness, so the generic timbre stays in part
        spectra = templates.spectra + (1 - trust) * timbre.basis.compose(assumed)
        templates = replace(templates, spectra=unit_sum(spectra))
    if trust:
        lessons = _remixed(clips, timbre, settings.least_remixes)
        lessons += _practised(takes, templates, settings) if takes else []
        own = settings.teaching
        shares = trust * own.own_onsets * (1 if clips else _SAMPLED_SHARE), trust * own.own_sounding
        steps = round(own.steps_per_note * sum(len(lesson.clip.notes) for lesson in lessons))
        schedule = Schedule(min(own.most_steps, steps), own.rate)
        decision = teach(lessons, decision, schedule, (), shares)
        shorter = replace(schedule, steps=round(_LIVE_STEPS * schedule.steps))
        live = teach_live(lessons, live_decision(generic), shorter, shares)

    about = {
        "tuning_cents": round(material.tuning_cents, 1),
        "notes_heard": {str(pitch): counts[pitch] for pitch in sorted(counts)},
        "doubtful": len(material.doubtful),
    }
    instrument = Instrument(kernels_of(templates), about)
    terms = spectral_terms(instrument, series, templates.spectra, decision, live, sorted(counts))
    return replace(instrument, spectral=terms)


def _remixed(clips: list[Clip], timbre: Timbre, least: int) -> list[Lesson]:
    """Each clip as it is, transposed, in another room and over another clip.

    It is heard with templates that were learnt without it, as a new recording will be.
    """

    def lessons_of(seed: int) -> list[Lesson]:
        random, index = np.random.default_rng(seed), seed % len(clips)
        clip, other = (
            clips[index],
            (index + int(random.integers(1, max(len(clips), 2)))) % len(clips),
        )
        versions = [clip] if seed < len(clips) else []
        versions.append(transposed(clip, int(random.choice([-2, -1, 1, 2]))))
        versions.append(Clip(in_a_room(random, clip.samples, 0.6), clip.notes))
        held_out = timbre.templates(without=[index] if len(clips) > 1 else [])
        lessons = [Lesson(version.normalised(), held_out) for version in versions]
        if other != index:
            both = mixed(clip, clips[other], random.uniform(0.3, 1)).normalised()
            lessons.append(
                Lesson(both, timbre.templates([index, other] if len(clips) > 2 else [index]))
            )
        return lessons

    count = max(len(clips), least) if clips else 0
    groups = progress(parallel_map(lessons_of, range(count)), "remix", count)
    return [lesson for group in groups for lesson in group]


def _practised(
    takes: dict[int, list[SingleNote]], templates: Templates, settings: CalibrationSettings
) -> list[Lesson]:
    sounds, keys = sampler_sounds(takes), max(takes) - min(takes)
    count = int(np.clip(settings.sampled_clips_per_key * keys, *_SAMPLED_CLIPS))
    lessons = parallel_map(
        lambda seed: Lesson(practice(seed, sounds, settings.clip_s), templates), range(count)
    )
    return list(progress(lessons, "mix", count))

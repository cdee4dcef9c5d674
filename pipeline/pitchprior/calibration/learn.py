"""From labelled clips to an instrument."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from pitchprior.calibration.descent import Schedule
from pitchprior.calibration.material import Material
from pitchprior.calibration.remix import mixed, sampled_music, transposed
from pitchprior.calibration.room import in_a_room
from pitchprior.calibration.single_notes import LEAD_S, SingleNote
from pitchprior.calibration.teaching import Lesson, teach
from pitchprior.calibration.timbre import Timbre, kernels_of, learn_timbre
from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.instrument import Instrument
from pitchprior.core.threads import parallel_map
from pitchprior.io.audio import RATE
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.decision import Decision
from pitchprior.spectral.model import model_of, spectral_terms
from pitchprior.spectral.network import Network
from pitchprior.spectral.series import fit_series

_CLIP_S, _SINGLE_S = 20.0, 2.5
_MOST_CLIPS, _MOST_TAKES = 45, 4
_LEAST_REMIXES = 12
_SAMPLED_CLIPS_PER_KEY, _SAMPLED_CLIPS = 0.5, (6, 40)
_STEPS_PER_NOTE, _MOST_STEPS = 0.5, 1500
# A few pieces show only a few ways of ending notes, so the generic judgement keeps a part.
_OWN_SOUNDING = 0.55


def learn(material: Material) -> Instrument:
    clips = [clip for piece in material.pieces for clip in piece.split(_CLIP_S) if clip.notes]
    clips = clips[:: 1 + len(clips) // (_MOST_CLIPS + 1)]
    takes = _takes(material)
    singles = [
        n.clip(p).cut(0, _SINGLE_S).normalised() for p, notes in takes.items() for n in notes
    ]

    series = fit_series([*material.pieces, *singles], material.tuning_cents)
    timbre = learn_timbre([*clips, *singles], series.frequencies())
    templates = timbre.templates()
    lessons = _remixed(clips, timbre)
    if takes:
        sounds = sampler_sounds(material)
        count = int(np.clip(_SAMPLED_CLIPS_PER_KEY * (max(takes) - min(takes)), *_SAMPLED_CLIPS))

        def sampled(seed: int) -> Lesson:
            return Lesson.of(sampled_music(np.random.default_rng(seed), sounds, _CLIP_S), templates)

        lessons += progress(parallel_map(sampled, range(count)), "mix", count)

    counts = Counter(note.pitch for clip in [*material.pieces, *singles] for note in clip.notes)
    about = {
        "tuning_cents": round(material.tuning_cents, 1),
        "notes_heard": {str(pitch): counts[pitch] for pitch in sorted(counts)},
        "doubtful": len(material.doubtful),
    }
    instrument = Instrument(kernels_of(templates), about)
    terms = spectral_terms(
        instrument, series, templates.spectra, _decision(lessons), sorted(counts)
    )
    return replace(instrument, spectral=terms)


def _takes(material: Material) -> dict[int, list[SingleNote]]:
    takes = defaultdict(list)
    for pitch, note in material.singles:
        takes[pitch].append(note)
    return {pitch: notes[:_MOST_TAKES] for pitch, notes in takes.items()}


def sampler_sounds(material: Material) -> dict[int, list[Array]]:
    """The single notes from their onsets, with their differences in level halved."""
    top = max(note.peak for _, note in material.singles)
    return {
        pitch: [note.samples[round(LEAD_S * RATE) :] / (note.peak * top) ** 0.5 for note in notes]
        for pitch, notes in _takes(material).items()
    }


def _remixed(clips: list[Clip], timbre: Timbre) -> list[Lesson]:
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
        lessons = [Lesson.of(version.normalised(), held_out) for version in versions]
        if other != index:
            both = mixed(clip, clips[other], random.uniform(0.3, 1)).normalised()
            lessons.append(
                Lesson.of(both, timbre.templates([index, other] if len(clips) > 2 else [index]))
            )
        return lessons

    count = max(len(clips), _LEAST_REMIXES) if clips else 0
    groups = progress(parallel_map(lessons_of, range(count)), "remix", count)
    return [lesson for group in groups for lesson in group]


def _decision(lessons: list[Lesson]) -> Decision:
    generic = model_of(None).decision
    steps = min(_MOST_STEPS, round(_STEPS_PER_NOTE * sum(len(lesson.notes) for lesson in lessons)))
    own = teach(lessons, generic, Schedule(steps, rate=5e-4))
    pairs = zip(generic.sounding.layers, own.sounding.layers)
    return Decision(own.onset, Network(tuple(a + _OWN_SOUNDING * (b - a) for a, b in pairs)))

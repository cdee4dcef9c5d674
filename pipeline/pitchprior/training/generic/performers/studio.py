"""What every performer shares: a random stream, the sound sources and the recording chain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pitchprior.calibration.music.expression import Style
from pitchprior.calibration.music.line import Sounds, Tone, play_line, recorded_tone
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.music.sampler import Composer, sampled_music
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip
from pitchprior.training.generic import devices, soundfonts
from pitchprior.training.generic.percussion import Kit, with_percussion

HALLS, PHONES, _PERCUSSION = 0.13, 0.14, 0.18  # the usual chance of each in a performance
_KITS = (0, 0, 0, 8, 16, 24, 25, 32, 40)  # General MIDI drum kits


@dataclass(frozen=True, eq=False)
class SoundSources:
    """The soundfonts and recordings that the performances are made from."""

    soundfonts: Sequence[Path]  # General MIDI soundfonts, which are used in turn
    single_notes: Mapping[str, Sounds]  # from `recordings.recorded_sounds`
    violin: Clip  # a real player in a real room
    songs: Sequence[Clip]  # amateurs who sing words into phones


class Studio:
    """The setting of one performance of `duration` seconds. `seed` decides every choice."""

    def __init__(self, seed: int, sources: SoundSources, duration: float) -> None:
        self.random, self.sources, self.duration = np.random.default_rng(seed), sources, duration
        self.soundfont = sources.soundfonts[seed % len(sources.soundfonts)]

    def sampled(
        self, sounds: Sounds, compose: Composer, release_s: float | None = None, room: float = 1.0
    ) -> Clip:
        """Compose music and play it on a sampler, as `sampled_music` does."""
        return sampled_music(self.random, sounds, self.duration, compose, release_s, room)

    def line(self, notes: list[Note], tone: Tone, family: str) -> Clip:
        """Play a monophonic line in a random style of this `family`, such as "bowed"."""
        return play_line(self.random, notes, tone, Style.random(self.random, family), self.duration)

    def recorded_tone(self, name: str) -> Tone:
        """Return a sustained tone from the recorded single notes of the instrument `name`."""
        return recorded_tone(self.random, self.sources.single_notes[name], True)

    def soundfont_tone(self, program: int, span: range) -> Tone:
        """Return a sustained tone from a General MIDI `program`, for the pitches of `span`."""
        return recorded_tone(self.random, soundfonts.sounds_of(program, self.soundfont, span), True)

    def drum_kit(self) -> Kit:
        """Draw one of the soundfont's drum kits."""
        return soundfonts.drum_kit(int(self.random.choice(_KITS)), self.soundfont)

    def record(
        self, clip: Clip, room: float = 1.0, halls: float = HALLS, phones: float = PHONES
    ) -> Clip:
        """Add a room to `clip`, and at random percussion, echoes, a hall and a phone.

        `room` scales the room's effect. `halls` and `phones` are probabilities.
        """
        random = self.random
        if random.random() < _PERCUSSION:
            clip = with_percussion(random, clip, self.drum_kit())
        samples = clip.samples
        if random.random() < 0.3:
            samples = devices.with_echoes(random, samples)
        if random.random() < halls:
            samples, room = devices.in_a_hall(random, samples), room / 2
        samples = in_a_room(random, samples, room * random.choice([0, 0.5, 1, 1, 1]))
        if random.random() < phones:
            samples = devices.through_a_phone(random, samples)
        return Clip(samples, clip.notes)

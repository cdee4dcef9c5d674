"""The random performances that the generic instrument is trained on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from pitchprior.calibration.music.augment import transposed
from pitchprior.calibration.music.compose import (
    ensemble_music,
    exercises,
    keyboard_music,
    melody,
)
from pitchprior.calibration.music.expression import Style
from pitchprior.calibration.music.harmony import playable, released
from pitchprior.calibration.music.line import Sounds, Tone, play_line, recorded_tone, together
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.music.sampler import Composer, sampled_music
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip, shifted
from pitchprior.training.generic import devices, soundfonts, sustained, synthesiser, textures, tones
from pitchprior.training.generic.guitar import guitar_music
from pitchprior.training.generic.percussion import Kit, with_drums, with_percussion
from pitchprior.training.generic.piano import piano_music
from pitchprior.training.generic.speech import speech
from pitchprior.training.generic.syllables import sung_on_syllables

# General MIDI programs, counted from 0, with their lowest and highest pitch.
_PIANOS = [(program, 22, 106) for program in (0, 0, 0, 1, 1, 2, 3)]
_OTHER_KEYBOARDS = [
    *((4, 33, 96), (5, 33, 96), (6, 33, 89), (11, 53, 89), (12, 45, 96), (46, 28, 100)),
    *((21, 45, 88), (20, 36, 90), (32, 28, 60), (33, 28, 60)),
]
_GUITARS, _GUITAR_SPAN = (24, 25, 25, 25, 26, 27), range(40, 84)
_KEYBOARD, _RINGING_S = range(23, 108), 4.5
_BOWED = range(40, 50)
_REGISTERS = [
    (range(36, 63), (42, 43, 57, 58, 67, 70, 70)),
    (range(48, 71), (41, 42, 57, 60, 66, 66, 71)),
    (range(54, 78), (40, 41, 56, 65, 69, 71, 71, 52)),
    (range(60, 92), (40, 40, 40, 56, 64, 68, 73, 74, 48)),
]
_SINGERS = (range(38, 60), range(45, 68), range(54, 76), range(59, 84))
_SAXOPHONES = ("baritone-saxophone", "baritone-saxophone", "soprano-saxophone", "soprano-saxophone")
_VIOLIN = range(55, 92)
_ORGANS, _CHOIRS, _PADS = (
    (19, 19, 19, 19, 16, 17, 18, 20),
    (52, 52, 53),
    (48, 48, 49, 50, 54, 89, 91),
)
# Recordings, with the pitches that they are played at. The low violins stand in for cellos.
_HELD = [
    *(("violins", _VIOLIN), ("violins", _VIOLIN), ("violins", range(38, 64))),
    *(("erhu", range(55, 88)), ("erhu", range(40, 66)), ("accordion", range(45, 84))),
]
_BAND = (  # its basses, chords and tunes
    (32, 33, 33, 34, 35, 38),
    (0, 4, 4, 5, 16, 25, 26, 27),
    (11, 26, 40, 56, 64, 65, 66, 71, 73, 80),
)
_KITS = (0, 0, 0, 8, 16, 24, 25, 32, 40)
_DOUBLE_BASS = (43, range(28, 62))
_HALLS, _SOLO_HALLS = 0.13, 0.45  # of the performances; a line alone is the likeliest to fill one
_PHONES, _PERCUSSION = 0.14, 0.18


@dataclass(frozen=True, eq=False)
class SoundSources:
    """What the performances are played on."""

    soundfonts: Sequence[Path]  # General MIDI, which take turns
    single_notes: Mapping[str, Sounds]  # from `recordings.recorded_sounds`
    violin: Clip  # a real player in a real room
    songs: Sequence[Clip]  # amateurs who sing words into phones


def performance(seed: int, sources: SoundSources, duration: float) -> Clip:
    """One labelled performance of `duration` seconds, at unit loudness.

    `seed` chooses everything. Any 110 consecutive ones give the same mixture of kinds of music.
    """
    performer = _Performer(seed, sources, duration)
    kinds: list[Callable[[], Clip]] = [
        *3 * [partial(performer.soundfont, _PIANOS, keyboard_music)],
        *18 * [performer.piano],
        *1 * [partial(performer.soundfont, _PIANOS, exercises)],
        *1 * [partial(performer.grand, textures.broken_chords)],
        *1 * [partial(performer.soundfont, _PIANOS, textures.tune_over_chords)],
        *2 * [partial(performer.soundfont, _OTHER_KEYBOARDS, keyboard_music)],
        *1 * [partial(performer.upright, keyboard_music)],
        *1 * [partial(performer.upright, exercises)],
        *1 * [performer.soft_tune],
        *2 * [partial(performer.synthesiser, keyboard_music)],
        *3 * [partial(performer.synthesiser, exercises)],
        *2 * [performer.gated],
        *4 * [performer.tremolo],
        *7 * [performer.guitar_chords],
        *2 * [performer.guitar_solo],
        *2 * [performer.overdriven_guitar],
        *7 * [performer.ensemble],
        *5 * [performer.solo],
        *1 * [performer.double_stops],
        *1 * [performer.violinist],
        *5 * [performer.song],
        *5 * [performer.amateur],
        *3 * [performer.real_songs],
        *7 * [performer.held_notes],
        *4 * [performer.organ],
        *5 * [performer.choir],
        *4 * [performer.oscillator],
        *2 * [performer.synthetic_bass],
        *4 * [performer.band],
        *3 * [performer.talk],
        *2 * [performer.no_music],
        *1 * [performer.creak],
    ]
    return kinds[7 * seed % len(kinds)]().cut(0, duration).normalised()


class _Performer:
    """Each public method renders one kind of music."""

    def __init__(self, seed: int, sources: SoundSources, duration: float) -> None:
        self._random, self._duration = np.random.default_rng(seed), duration
        self._font = sources.soundfonts[seed % len(sources.soundfonts)]
        self._recorded, self._violin = sources.single_notes, sources.violin
        self._songs = sources.songs

    def soundfont(self, programs: Sequence[tuple[int, int, int]], compose: Composer) -> Clip:
        random = self._random
        program, low, high = programs[random.integers(len(programs))]
        notes = compose(random, low, high, self._duration)
        return self._recording_of(
            soundfonts.played(random, notes, program, self._font, self._duration)
        )

    def piano(self) -> Clip:
        random = self._random
        takes = self._recorded["upright-piano"]
        if random.random() < 0.75:
            takes = soundfonts.sounds_of(int(random.integers(2)), self._font, _KEYBOARD, _RINGING_S)
        sounds = synthesiser.with_aftersound(random, takes) if random.random() < 0.75 else takes
        clip = piano_music(random, sounds, self._duration, room=0)
        return self._recording_of(soundfonts.with_mechanics(random, clip))

    def grand(self, compose: Composer) -> Clip:
        random = self._random
        takes = soundfonts.sounds_of(int(random.integers(2)), self._font, _KEYBOARD, _RINGING_S)
        sounds, damper_s = synthesiser.with_aftersound(random, takes), random.uniform(0.02, 0.1)
        clip = sampled_music(random, sounds, self._duration, compose, damper_s, room=0)
        return self._recording_of(soundfonts.with_mechanics(random, clip), phones=2 * _PHONES)

    def upright(self, compose: Composer) -> Clip:
        sounds = self._perhaps_with_aftersound(self._recorded["upright-piano"])
        return self._recording_of(sampled_music(self._random, sounds, self._duration, compose), 0.7)

    def soft_tune(self) -> Clip:
        sounds = [self._recorded["upright-piano"], self._guitar()][self._random.choice([0, 0, 1])]
        return sampled_music(self._random, sounds, self._duration, textures.tune_over_chords)

    def tremolo(self) -> Clip:
        random = self._random
        sounds = [
            lambda: self._recorded["upright-piano"],
            lambda: soundfonts.sounds_of(int(random.integers(4)), self._font, range(28, 100)),
            lambda: synthesiser.keyboard_sounds(random, 2),
            lambda: synthesiser.keyboard_sounds(random, 2),
            self._guitar,
        ][random.integers(5)]()
        return sampled_music(
            random, sounds, self._duration, textures.tremolos, 0.0005 * 80 ** random.random()
        )

    def synthesiser(self, compose: Composer) -> Clip:
        sounds = synthesiser.keyboard_sounds(self._random, 7 if compose is exercises else 3)
        release_s = 0.0003 * 100 ** self._random.random()
        return sampled_music(self._random, sounds, self._duration, compose, release_s)

    def gated(self) -> Clip:
        """Dry notes that stop with a click, which is no onset."""
        random = self._random
        sounds = [self._guitar, lambda: synthesiser.keyboard_sounds(random, 3)][
            random.integers(2)
        ]()
        return sampled_music(
            random, sounds, self._duration, keyboard_music, random.uniform(3e-4, 3e-3), room=0
        )

    def guitar_chords(self) -> Clip:
        def compose(random: np.random.Generator, _: int, __: int, duration: float) -> list[Note]:
            return guitar_music(random, duration)

        random = self._random
        if random.random() < 0.2:
            return self.soundfont([(program, 0, 0) for program in _GUITARS], compose)
        clip = sampled_music(
            random, self._guitar(), self._duration, compose, random.uniform(0.008, 0.05)
        )
        clip = Clip(clip.samples, released(clip.notes, self._duration))
        return self._recording_of(synthesiser.on_a_body(random, clip), 0.7)

    def guitar_solo(self) -> Clip:
        tone = recorded_tone(self._random, self._guitar(), sustained=False)
        notes = melody(self._random, _GUITAR_SPAN, self._duration)
        notes = [replace(note, end=min(note.end, note.start + 1.5)) for note in notes]
        return self._recording_of(
            synthesiser.on_a_body(self._random, self._line(notes, tone, "plucked"))
        )

    def overdriven_guitar(self) -> Clip:
        random = self._random
        clip = sampled_music(random, self._guitar(), self._duration, textures.riffs, 0.01, room=0)
        return self._recording_of(Clip(devices.overdriven(random, clip.samples), clip.notes), 0.5)

    def ensemble(self) -> Clip:
        random = self._random
        registers = random.permutation(len(_REGISTERS))[: random.choice([2, 3, 4, 4, 4])]
        voices = ensemble_music(random, [_REGISTERS[i][0] for i in registers], self._duration)
        parts = [self._line(notes, *self._player(i)) for notes, i in zip(voices, registers)]
        return self._recording_of(together(random, parts))

    def solo(self) -> Clip:
        register = int(self._random.choice([0, 1, 2, 3, 3]))
        notes = melody(self._random, _REGISTERS[register][0], self._duration, 0.09)
        return self._recording_of(self._line(notes, *self._player(register)), halls=_SOLO_HALLS)

    def double_stops(self) -> Clip:
        random = self._random
        tone = tones.resonant_tone(random, "bowed")
        if random.random() < 0.6:
            tone = recorded_tone(random, soundfonts.sounds_of(_BOWED[0], self._font, _VIOLIN), True)
        voices = textures.double_stops(random, melody(random, _VIOLIN, self._duration), _VIOLIN[0])
        parts = [self._line(notes, tone, "bowed") for notes in voices]
        samples = np.sum([part.samples for part in parts], axis=0)
        notes = playable([note for part in parts for note in part.notes], self._duration)
        return self._recording_of(Clip(samples, notes), halls=_SOLO_HALLS)

    def violinist(self) -> Clip:
        """Transposed down, it stands in for a viola, at a slower pace."""
        clip = transposed(self._violin, int(self._random.integers(-9, 4)))
        start = self._random.uniform(0, clip.duration - self._duration)
        return self._recording_of(clip.cut(start, start + self._duration), 0.4, halls=0)

    def song(self) -> Clip:
        line = self._sung(*self._singer(), slow=0.3)
        return self._recording_of(tones.with_consonants(self._random, line))

    def amateur(self) -> Clip:
        random, (span, tone) = self._random, self._singer()
        notes, style = melody(random, span, self._duration, 0.2), Style.random(random, "amateur")
        line = sung_on_syllables(random, notes, tone, style, self._duration)
        return self._recording_of(line, 0.6, halls=0, phones=0.5)

    def real_songs(self) -> Clip:
        """One after another, all in about one register."""
        random, medley = self._random, Clip(np.zeros(0, np.float32), [])
        aim = random.uniform(50, 68)
        while medley.duration < self._duration:
            song = self._songs[random.integers(len(self._songs))]
            step = np.clip(aim - np.mean([note.pitch for note in song.notes]), -4, 5)
            song = transposed(song, round(step) + random.uniform(0, 0.15) * np.sign(step))
            notes = medley.notes + shifted(song.notes, medley.duration)
            medley = Clip(np.r_[medley.samples, song.samples], notes)
        return self._recording_of(medley, 0.4, halls=0, phones=0)

    def held_notes(self) -> Clip:
        random, (span, tone, family) = self._random, self._holder()
        notes, style = sustained.long_notes(random, span, self._duration), self._slow(family)
        play = sustained.with_bow_changes if family == "bowed" else play_line
        return self._recording_of(play(random, notes, tone, style, self._duration), 0.7, 0.25)

    def organ(self) -> Clip:
        """Only the keys are notes, whatever stops are drawn."""
        random = self._random
        if random.random() < 0.5:
            return self._hymn_on(_ORGANS)
        tone = sustained.registration(random)
        style = Style(0, 0.01, 0, 0, 0, 0, 0.01, random.uniform(0.01, 0.05), 1)
        parts = [play_line(random, notes, tone, style, self._duration) for notes in self._hymn()]
        return self._recording_of(together(random, parts), halls=_SOLO_HALLS)

    def choir(self) -> Clip:
        """Or a string orchestra, or a synthesiser's pad: many on each part."""
        random = self._random
        if random.random() < 0.5:
            return self._hymn_on(_CHOIRS if random.random() < 0.55 else _PADS)
        family, tone = [
            lambda: ("sung", tones.vocal_tone(random)),
            lambda: ("sung", tones.vocal_tone(random)),
            lambda: ("bowed", tones.resonant_tone(random, "bowed")),
            lambda: ("wind", tones.plain_tone(random, (4, 10, 30))),
        ][random.integers(4)]()
        style = replace(self._slow(family), vibrato=0, intonation=0.06, drift=0.03, scoops=0.1)
        section = sustained.section_of(random, tone)
        parts = [play_line(random, notes, section, style, self._duration) for notes in self._hymn()]
        return self._recording_of(together(random, parts), halls=_SOLO_HALLS)

    def oscillator(self) -> Clip:
        random = self._random
        low = int(random.integers(21, 80))
        span, tone = range(low, low + 30), tones.plain_tone(random)
        if low < 36 or random.random() < 0.2:
            return self._recording_of(
                self._line(melody(random, span, self._duration, 0.2), tone, "wind")
            )
        return self._recording_of(self._sung(span, tone, slow=0.8))

    def synthetic_bass(self) -> Clip:
        """Its periods are longer than a frame's step, so a held note flickers like a tremolo."""
        random = self._random
        notes = melody(random, range(21, 46), self._duration, 0.25)
        line = self._line(notes, tones.plain_tone(random, (10, 30, 200, 200)), "rigid")
        return self._recording_of(line, random.choice([0, 1]))

    def creak(self) -> Clip:
        """A song whose lowest notes break into a creak, which has no pitch and so no label."""
        random, tone = self._random, tones.vocal_tone(self._random)
        notes = melody(random, range(38, 58), self._duration, 0.5)
        sung, creaked = ([n for n in notes if (n.pitch > 44) == high] for high in (True, False))
        line = self._line(sung, tone, "sung")
        fry = self._line([replace(n, pitch=n.pitch - 7) for n in creaked], tone, "spoken")
        return self._recording_of(Clip(line.samples + fry.samples, line.notes), 0.3)

    def band(self) -> Clip:
        random = self._random
        beats = np.arange(0.2, self._duration, random.uniform(0.33, 0.8))
        parts = [
            soundfonts.sustained(notes, int(random.choice(programs)), self._font, self._duration)
            for notes, programs in zip(textures.band_parts(random, beats, self._duration), _BAND)
        ]
        clip = with_drums(random, together(random, parts), self._kit(), beats)
        return self._recording_of(clip, random.choice([0, 0.5]), halls=0.05)

    def talk(self) -> Clip:
        """Speakers in turn, and most often music between them."""
        random, seconds = self._random, self._duration / 5
        samples = np.concatenate([speech(random, seconds) for _ in range(5)])
        if random.random() < 0.3:
            return self._recording_of(Clip(samples, []), 0.5, halls=0.05)
        start = seconds * random.uniform(1, 3.5)
        music = [self.piano, self.guitar_chords, self.song][random.integers(3)]().cut(0, seconds)
        sound = music.samples / music.samples.std() * 10 ** random.uniform(-0.4, 0.4)
        samples[round(start * RATE) :][: len(sound)] = sound
        notes = shifted(playable(music.notes, seconds), start)
        return self._recording_of(Clip(samples, notes), 0.5, halls=0)

    def no_music(self) -> Clip:
        """A babble, or a recording of nothing, which is turned up like any other."""
        random = self._random
        if random.random() < 0.3:
            hiss = random.standard_normal(round(self._duration * RATE))
            dull = np.convolve(hiss, 0.98 ** np.arange(3 ** random.integers(6)), "same")
            return self._recording_of(Clip(dull, []))
        edges = np.cumsum(random.uniform(0.09, 0.3, round(self._duration / 0.2)))
        pitch = random.uniform(42, 60)
        syllables = [
            Note(start, end - random.choice([0, 0.04, 0.07]), round(random.normal(pitch, 2)))
            for start, end in pairwise(edges)
            if end < self._duration and random.random() < 0.85
        ]
        line = self._line(syllables, tones.vocal_tone(random), "spoken")
        return self._recording_of(Clip(tones.with_consonants(random, line).samples, []))

    def _kit(self) -> Kit:
        return soundfonts.drum_kit(int(self._random.choice(_KITS)), self._font)

    def _hymn(self) -> list[list[Note]]:
        """Three or four voices, which keep together better than an ensemble of soloists."""
        random = self._random
        spans = _SINGERS if random.random() < 0.8 else _SINGERS[random.integers(2) :][:3]
        return ensemble_music(random, list(spans), self._duration, random.uniform(0.005, 0.03))

    def _hymn_on(self, programs: Sequence[int]) -> Clip:
        random, gap_s = self._random, self._random.choice([0, 0.03, 0.08])
        notes = [note for voice in self._hymn() for note in voice]
        notes = [replace(n, end=max(n.end - gap_s, n.start + 0.08)) for n in notes]
        notes, program = playable(notes, self._duration), int(random.choice(programs))
        clip = soundfonts.sustained(notes, program, self._font, self._duration)
        return self._recording_of(Clip(clip.samples, released(notes, self._duration)), halls=0.25)

    def _holder(self) -> tuple[range, Tone, str]:
        """Anyone who can hold a note."""
        random, kind = self._random, self._random.random()
        if kind < 0.45:
            name, span = _HELD[random.integers(len(_HELD))]
            return span, recorded_tone(random, self._recorded[name], True), "bowed"
        if kind < 0.6:
            program, span = _DOUBLE_BASS
            sounds = soundfonts.sounds_of(program, self._font, span)
            return span, recorded_tone(random, sounds, True), "bowed"
        if kind < 0.7:
            return *self._singer(), "sung"
        tone, family = self._player(register := int(random.integers(len(_REGISTERS))))
        tone = sustained.section_of(random, tone) if random.random() < 0.4 else tone
        return _REGISTERS[register][0], tone, family

    def _slow(self, family: str) -> Style:
        """With an attack of up to 0.4 s, which is labelled near its start."""
        style = Style.random(self._random, family)
        attack_s = 0.03 * 13 ** self._random.random()
        return replace(style, attack_s=attack_s, heard_at=0.15, vibrato=0.6 * style.vibrato)

    def _guitar(self) -> Sounds:
        random = self._random
        sounds = [
            lambda: self._recorded["nylon-guitar"],
            lambda: synthesiser.string_sounds(random, 3),
            lambda: soundfonts.sounds_of(int(random.choice(_GUITARS)), self._font, _GUITAR_SPAN),
        ][random.integers(3)]()
        return self._perhaps_with_aftersound(sounds)

    def _perhaps_with_aftersound(self, sounds: Sounds) -> Sounds:
        random = self._random
        return synthesiser.with_aftersound(random, sounds) if random.random() < 0.5 else sounds

    def _player(self, register: int) -> tuple[Tone, str]:
        """A real saxophone, erhu or violins, a soundfont's instrument, or a synthetic one."""
        random, (span, programs) = self._random, _REGISTERS[register]
        program, source = int(random.choice(programs)), random.random()
        family = "bowed" if program in _BOWED else "wind"
        if source < 0.2:
            is_fiddle = family == "bowed" and register >= 2
            name = random.choice(["erhu", "violins"]) if is_fiddle else _SAXOPHONES[register]
            return recorded_tone(random, self._recorded[name], True), family
        if source < 0.7:
            sounds = soundfonts.sounds_of(program, self._font, span)
            return recorded_tone(random, sounds, True), family
        return tones.resonant_tone(random, family), family

    def _singer(self) -> tuple[range, Tone]:
        random = self._random
        if random.random() < 0.35:
            return range(35, 62), recorded_tone(random, self._recorded["voice"], True)
        return _SINGERS[random.integers(len(_SINGERS))], tones.vocal_tone(random)

    def _sung(self, span: range, tone: Tone, slow: float) -> Clip:
        """A wide vibrato or a long scoop needs time to show its pitch, so such a line is slow."""
        random, family, quickest_s = self._random, "sung", 0.13
        if random.random() < slow:
            family, quickest_s = random.choice(["operatic", "operatic", "crooning"]), 0.35
        return self._line(melody(random, span, self._duration, quickest_s), tone, family)

    def _line(self, notes: list[Note], tone: Tone, family: str) -> Clip:
        style = Style.random(self._random, family)
        return play_line(self._random, notes, tone, style, self._duration)

    def _recording_of(
        self, clip: Clip, room: float = 1.0, halls: float = _HALLS, phones: float = _PHONES
    ) -> Clip:
        """`room` scales an ordinary room. `halls` and `phones` are the chances of those."""
        random = self._random
        if random.random() < _PERCUSSION:
            clip = with_percussion(random, clip, self._kit())
        samples = clip.samples
        if random.random() < 0.3:
            samples = devices.with_echoes(random, samples)
        if random.random() < halls:
            samples, room = devices.in_a_hall(random, samples), room / 2
        samples = in_a_room(random, samples, room * random.choice([0, 0.5, 1, 1, 1]))
        if random.random() < phones:
            samples = devices.through_a_phone(random, samples)
        return Clip(samples, clip.notes)

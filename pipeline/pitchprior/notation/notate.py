"""Turn notes into a score, and save it as MusicXML, MIDI and a list of beats."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import write_text
from pitchprior.core.notes import Note
from pitchprior.io.destination import Claim, Destination
from pitchprior.io.limits import MAX_DURATION_S
from pitchprior.io.midi_writer import NoteTrack, as_stored, write_tracks
from pitchprior.notation.barring import barring_of
from pitchprior.notation.heads import LOWEST_PITCH
from pitchprior.notation.hints import Hints
from pitchprior.notation.musicxml import musicxml_of
from pitchprior.notation.parts import PLAYERS, Player, ScorePart, in_order
from pitchprior.notation.sequence import Music
from pitchprior.notation.staves import Sheet, sheet_of
from pitchprior.notation.tempo_map import tempo_map_of

SUFFIXES = SCORE, MIDI, BEATS = ".musicxml", ".score.mid", ".beats.txt"


class Notation:
    """A performance with its beats, metre and key, as returned by `pitchprior.notate`.

    `str(notation)` gives a summary such as "about 96 BPM, 3/4, E flat major".

    Attributes:
        bpm: the median tempo in beats per minute. In 6/8, a beat is a dotted quarter note.
        metre: the first time signature, such as "3/4".
        key: the first key, such as "E flat major".
        beats: each beat's time in seconds and its position in the bar, counted from 1.
        source: where the beats came from: "tracked" from the playing, read from a MIDI "file",
            or given by the user as "beats".
    """

    def __init__(self, music: Music, hints: Hints, name: str) -> None:
        self._parts, self._divisions = _parts_of(music, hints.player, name), hints.divisions
        notes = in_order([note for part in self._parts for note in part.notes])
        try:
            self._timeline, self.source, warnings = barring_of(notes, music.stated, hints)
        except PitchpriorError as error:
            raise PitchpriorError(f"{name}: {error}") from error
        for warning in warnings:
            warn(f"{name}: {warning}")
        beats, self._stored = self._timeline.beats, tempo_map_of(self._timeline)
        self.bpm, self.metre = beats.bpm, str(self._timeline.metres[0])
        self.key = str(self._timeline.key_of(0))
        self.beats = list(zip(beats.times.tolist(), beats.places.tolist()))

    def __str__(self) -> str:
        return f"about {self.bpm:.0f} BPM, {self.metre}, {self.key}"

    def musicxml(self, title: str = "") -> str:
        """Return the score as a MusicXML document with this `title`."""
        return musicxml_of(self._sheet, title)

    def save(self, folder: str | PathLike[str], stem: str) -> None:
        """Write `<stem>.musicxml`, `<stem>.score.mid` and `<stem>.beats.txt` into `folder`.

        Earlier results are replaced. An edited result, or any other file with one of these names,
        raises a `PitchpriorError` instead.
        """
        destination = Destination(Path(folder), [], overwrite=True, option="folder")
        self.write(destination.claim([stem + suffix for suffix in SUFFIXES]), stem)

    def write(self, claim: Claim, stem: str) -> None:
        """Write the files of `save` under a command's `claim`, which may omit the beats file."""
        tracks = [
            NoteTrack(hand, part.player.program, part.player.name, _instrument_name(part.player))
            for part in self._parts
            for hand in part.hands
        ]
        beats = "".join(f"{time:.3f}\t{place}\n" for time, place in self.beats)
        with claim.writing() as scratch:
            write_text(scratch / (stem + SCORE), self.musicxml(stem.removesuffix(".score")))
            write_tracks(scratch / (stem + MIDI), tracks, self._stored[0])
            if claim.destination.folder / (stem + BEATS) in claim.versions:
                write_text(scratch / (stem + BEATS), beats)

    @cached_property
    def _sheet(self) -> Sheet:
        """The score, built from times rounded as in the MIDI file.

        Notating that file therefore gives the same score.
        """
        tempo_map, ticks = self._stored
        timeline = replace(self._timeline, times=tempo_map.seconds_at(ticks).round(7))
        parts = [
            ScorePart(p.player, [as_stored(h, tempo_map) for h in p.hands]) for p in self._parts
        ]
        return sheet_of(parts, timeline, self._divisions)


def _instrument_name(player: Player) -> str:
    """Return the entry of PLAYERS that `player` matches apart from its name, or ""."""
    alike = (key for key, each in PLAYERS.items() if each._replace(name=player.name) == player)
    return next(alike, "")


def _parts_of(music: Music, player: Player | None, name: str) -> list[ScorePart]:
    """Return the parts that have notes, merged into one part if a `player` is given."""
    parts = []
    for part in music.parts:
        if hands := list(filter(None, (_checked(hand, name) for hand in part.hands))):
            parts.append(ScorePart(part.player, hands))
    if not parts:
        raise PitchpriorError(f"{name}: it has no notes, so there is no score. Give some music.")
    if not player:
        return parts
    together = ScorePart(player, [hand for part in parts for hand in part.hands])
    keeps_hands = len(together.hands) == len(player.clefs) == 2
    return [together if keeps_hands else ScorePart(player, [together.notes])]


def _checked(notes: Iterable[Note], name: str) -> list[Note]:
    """Check and sort `notes`, round their pitches, and drop those that are too low to write."""
    checked, switches = [], 0
    for note in notes:
        if not (0 <= note.start <= note.end <= MAX_DURATION_S and 0 <= note.pitch <= 127):
            raise PitchpriorError(
                f"{name}: a note of pitch {note.pitch:g} from {note.start:g} to {note.end:g} s "
                "cannot be written. Give times from 0, and pitches from 0 to 127."
            )
        if note.pitch < LOWEST_PITCH:
            switches += 1
        else:
            is_whole = isinstance(note.pitch, int)
            checked.append(note if is_whole else replace(note, pitch=round(note.pitch)))
    if switches:
        warn(
            f"{name}: {switches} note(s) below C#0 cannot be written, and are left out. They may "
            "be a sampler's key switches."
        )
    return in_order(checked)

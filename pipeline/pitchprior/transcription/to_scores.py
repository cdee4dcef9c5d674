"""Reading recordings or files of notes, and writing the files of `pitchprior notate`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.io import labels
from pitchprior.io.beats import read_beats
from pitchprior.io.destination import Destination
from pitchprior.io.inputs import visible_files
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.notation.hints import Hints
from pitchprior.notation.notate import BEATS, SUFFIXES, Notation
from pitchprior.notation.parts import Player, ScorePart
from pitchprior.notation.sequence import Music, read_sequence
from pitchprior.transcription.batch import (
    Steps,
    expand_folders,
    is_result,
    process_all,
    recordings_in,
)
from pitchprior.transcription.options import select_notes
from pitchprior.transcription.passage import WHOLE, Passage
from pitchprior.transcription.transcriber import Transcriber

_BEAT_SOURCES = {
    "file": ", on the file's own beats",
    "beats": ", on the given beats",
    "tracked": ", on beats tracked from the playing",
}


def transcriber_for(
    player: Player | None, monophonic: bool, pitch_range: tuple[int, int] = (0, 127), **options: Any
) -> Transcriber:
    """Make a transcriber that finds only what `player` can play. `options` are passed on to it.

    A limit in `pitch_range` other than 0 or 127 overrides the player's own limit.
    """
    player, (low, high) = player or Player(), pitch_range
    pitch_range = (low or player.pitches[0], high if high < 127 else player.pitches[1])
    return Transcriber(pitch_range=pitch_range, monophonic=monophonic or player.is_line, **options)


@dataclass(frozen=True)
class MusicReader:
    """Turns a recording, a file of notes or a list of notes into the `Music` to be notated.

    Attributes:
        transcribe: Finds the notes in a recording.
        options: How to read files of notes.
        monophonic: Whether each part keeps only one note at a time.
        min_duration: Notes shorter than this many seconds are left out.
        passage: Notes that start outside this passage are left out.
    """

    transcribe: Callable[[Path], list[Note]]
    options: LabelOptions
    monophonic: bool
    min_duration: float
    passage: Passage = WHOLE

    def __call__(self, source: Path | Iterable[Note]) -> Music:
        """Read or transcribe `source`, and keep the notes that the options select."""
        if not isinstance(source, Path):
            music = Music.of(source)
        elif not labels.holds_notes(source):
            music = Music.of(self.transcribe(source))
        elif labels.label_format(source) == "midi":
            music = read_sequence(source, self.options.pedal)
        else:
            music = Music.of(labels.notes_in(source, self.options))
        return replace(music, parts=[self._selected(part) for part in music.parts])

    def _selected(self, part: ScorePart) -> ScorePart:
        if self.passage != WHOLE:
            part = replace(part, hands=[self.passage.select(hand) for hand in part.hands])
        if not (self.monophonic or self.min_duration):
            return part
        hands = [part.notes] if self.monophonic else part.hands
        kept = [select_notes(hand, self.monophonic, self.min_duration) for hand in hands]
        return replace(part, hands=kept)


def notate_all(
    inputs: Sequence[Path],
    read: MusicReader,
    hints: Hints,
    beats: Path | None,
    instrument: Path | None,
    folder: Path,
    overwrite: bool,
) -> bool:
    """Notate files and folders into `folder`, and print each outcome. Return whether all succeeded.

    `beats` is a beats file for a single input, and `instrument` is the transcriber's instrument
    file. No result replaces either of them.
    """
    paths = expand_folders(inputs, _pieces_in)
    if beats and len(set(paths)) > 1:
        raise PitchpriorError(f"{beats}: a beats file fits only one piece. Give a single input.")
    hints = replace(hints, beats=read_beats(beats)) if beats else hints
    destination = Destination(folder, [*paths, beats, instrument], overwrite)

    def prepare(path: Path, stem: str) -> Steps[Notation]:
        keeps_beats = beats and beats.resolve() == (folder / (stem + BEATS)).resolve()
        claim = destination.claim([stem + s for s in SUFFIXES if not (keeps_beats and s == BEATS)])

        def write(notation: Notation) -> str:
            notation.write(claim, stem)
            # For any other input the beats are always tracked, which needs no mention.
            has_choice = beats or (labels.holds_notes(path) and labels.label_format(path) == "midi")
            source = _BEAT_SOURCES[notation.source] if has_choice else ""
            return f"{notation}{source}, in {folder / stem}.musicxml"

        return lambda: Notation(read(path), hints, str(path)), write

    return process_all(paths, prepare)


def _pieces_in(folder: Path) -> list[Path]:
    """List a folder's recordings and MIDI files, or else its tables. Warn of any left out."""
    others = [file for file in visible_files(folder) if not file.name.endswith(SUFFIXES)]
    midi = [file for file in others if file.suffix.lower() in labels.MIDI_SUFFIXES]
    tables = [f for f in others if f.suffix.lower() in labels.SUFFIXES and f not in midi]
    recordings = [file for file in recordings_in(folder) if not (midi and is_result(file))]
    recorded = {file.with_suffix("") for file in recordings}
    taken = [*recordings, *(f for f in midi if f.with_suffix("") not in recorded)] or tables
    stems = {file.with_suffix("") for file in taken}
    unmatched = [file for file in tables if file.with_suffix("") not in stems]
    for left_out, kind in (
        (sorted(set(midi) - set(taken)), "MIDI files that share a recording's name"),
        (unmatched, "files that are neither audio nor MIDI"),
    ):
        if names := ", ".join(str(file.relative_to(folder)) for file in left_out):
            warn(f"{folder}: {kind} are left out: {names}. To notate one, give it as an input.")
    return sorted(taken)

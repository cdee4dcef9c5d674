"""The files of `pitchprior notate`, from recordings or from files of notes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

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
from pitchprior.notation.parts import ScorePart
from pitchprior.notation.sequence import Music, read_sequence
from pitchprior.transcription.batch import Work, process_all
from pitchprior.transcription.own_results import is_result, recordings_in
from pitchprior.transcription.passage import WHOLE, Passage
from pitchprior.transcription.selection import selected

_SOURCES = {
    "file": ", on the file's own beats",
    "beats": ", on the given beats",
    "tracked": ", tracked from the playing",
}


@dataclass(frozen=True)
class MusicReader:
    """How an input becomes music.

    Attributes:
        transcribe: finds the notes of a recording.
        options: for files of notes.
        monophonic: keep one line in each part.
        min_duration: in seconds. Shorter notes are left out.
        passage: notes that start outside it are left out too.
    """

    transcribe: Callable[[Path], list[Note]]
    options: LabelOptions
    monophonic: bool
    min_duration: float
    passage: Passage = WHOLE

    def __call__(self, source: Path | Iterable[Note]) -> Music:
        """Of a file, or of notes."""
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
            part = replace(part, hands=[self.passage.notes(hand) for hand in part.hands])
        if not (self.monophonic or self.min_duration):
            return part
        hands = [part.notes] if self.monophonic else part.hands
        return replace(part, hands=[selected(h, self.monophonic, self.min_duration) for h in hands])


def notate_all(
    inputs: Sequence[Path],
    read: MusicReader,
    hints: Hints,
    beats: Path | None,
    destination_of: Callable[[Iterable[Path | None]], Destination],
) -> bool:
    """Notate files and folders, and print each outcome. Returns whether none failed.

    Args:
        inputs: as the user gave them.
        read: gives each one's music.
        hints: for all of them.
        beats: a beats file, for a single input. If it lies where the result would, it is kept.
        destination_of: from the files that are read.
    """
    paths = [path for each in inputs for path in (each.is_dir() and _pieces(each)) or [each]]
    if beats and len(set(paths)) > 1:
        raise PitchpriorError(f"{beats}: these beats are of one piece. Give one input with them.")
    hints = replace(hints, beats=read_beats(beats)) if beats else hints
    destination = destination_of([*paths, beats])

    def prepare(path: Path, stem: str) -> Work:
        own = destination.folder / (stem + BEATS)
        keeps_beats = beats and own.resolve() == beats.resolve()
        claim = destination.claim([stem + s for s in SUFFIXES if not (keeps_beats and s == BEATS)])

        def write(notation: Notation) -> str:
            notation.write(claim, stem)
            has_choice = beats or (labels.holds_notes(path) and labels.label_format(path) == "midi")
            source = _SOURCES[notation.source] if has_choice else ""
            return f"{notation}{source}, in {destination.folder / stem}.musicxml"

        return lambda: partial(write, Notation(read(path), hints, str(path)))

    return process_all(paths, prepare)


def _pieces(folder: Path) -> list[Path]:
    """Its recordings and MIDI files, or else its other files of notes. It names any left out."""
    others = [file for file in visible_files(folder) if not file.name.endswith(SUFFIXES)]
    midi = [file for file in others if file.suffix.lower() in labels.MIDI_SUFFIXES]
    tables = [f for f in others if f.suffix.lower() in labels.SUFFIXES and f not in midi]
    recordings = [file for file in recordings_in(folder) if not (midi and is_result(file))]
    recorded = {file.with_suffix("") for file in recordings}
    taken = [*recordings, *(f for f in midi if f.with_suffix("") not in recorded)] or tables
    stems = {file.with_suffix("") for file in taken}
    unmatched = [file for file in tables if file.with_suffix("") not in stems]
    for left_out, reason in (
        (sorted(set(midi) - set(taken)), "have a recording of the same name"),
        (unmatched, "are neither audio nor MIDI"),
    ):
        if names := ", ".join(str(file.relative_to(folder)) for file in left_out):
            warn(f"{folder}: these {reason}, and are left out: {names}. Name one to notate it.")
    return sorted(taken)

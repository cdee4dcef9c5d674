"""Pairing calibration's input files, folders and arrays with their labels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from pathlib import Path

from pitchprior.core.audio import Audio
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note, pitch_name
from pitchprior.io import audio, labels
from pitchprior.io.audio import AudioSource
from pitchprior.io.inputs import require_file, visible_files
from pitchprior.io.names import pitches_in_stem

GivenLabels = int | list[Note] | str | PathLike[str] | None
Input = AudioSource | tuple[AudioSource, GivenLabels]


@dataclass(frozen=True, eq=False)
class Item:
    """One input of calibration: audio that is still to be read, and what is known of its notes."""

    name: str
    audio: AudioSource | Audio
    labels: GivenLabels  # a pitch, notes, a label file, or None for a take of single notes
    from_folder: bool = False  # found by searching a folder, so it may be a stray file


def gather(inputs: Iterable[Input]) -> list[Item]:
    """Return an item for each recording in `inputs`, with its label file or its named pitch."""
    items: list[Item] = []
    files: dict[Path, bool] = {}
    for number, given in enumerate(inputs, 1):
        source, labelled = given if isinstance(given, tuple) else (given, None)
        if not isinstance(source, str | PathLike) or labelled is not None:
            name = str(source) if isinstance(source, str | PathLike) else f"input {number}"
            items.append(
                Item(name, source, int(labelled) if isinstance(labelled, Integral) else labelled)
            )
        elif Path(source).is_dir():
            found = audio.audio_files(Path(source))
            if not found:
                raise PitchpriorError(f"{source}: this folder has no audio files. Check the path.")
            files = dict.fromkeys(found, True) | files
        else:
            files[Path(source)] = False
    listed = [path for path in files if path.suffix.lower() in labels.SUFFIXES]
    for path in listed:
        require_file(path)
        if not any(other.stem == path.stem for other in files if other not in listed):
            warn(f"{path}: no audio file has the same name as this label file, so it is left out.")
    found_items = [
        Item(str(path), path, label_file(path, listed) or named_pitch(path), files[path])
        for path in sorted(files)
        if path not in listed
    ]
    return items + found_items


def files_among(inputs: Iterable[Path]) -> Iterator[Path]:
    """Yield every file that `gather` may read, given these files and folders."""
    for path in inputs:
        if path.is_dir():
            known = {*audio.SUFFIXES, *labels.SUFFIXES}
            yield from (file for file in visible_files(path) if file.suffix.lower() in known)
        else:
            yield from filter(None, [path, label_file(path)])


def label_file(recording: Path, listed: Sequence[Path] = ()) -> Path | None:
    """Find the label file with the stem of `recording`, first in `listed` and then beside it."""
    siblings = sorted(recording.parent.iterdir()) if recording.parent.is_dir() else []
    for group in ([path for path in listed if path.parent == recording.parent], listed, siblings):
        if found := labels.preferred(path for path in group if path.stem == recording.stem):
            return found
    return None


def named_pitch(path: Path) -> int | None:
    """Return the MIDI pitch in a file's name, or None unless there is exactly one."""
    pitches = pitches_in_stem(path.stem)
    if len(pitches) > 1:
        names = " or ".join(map(pitch_name, sorted(pitches)))
        warn(f"{path}: the name may mean {names}, so it is ignored. Keep one pitch in the name.")
    return pitches.pop() if len(pitches) == 1 else None

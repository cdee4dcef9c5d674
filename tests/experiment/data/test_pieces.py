"""The parts of a listed set, and its authors' labels."""

from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np
import pytest

from pitchprior import Note, PitchpriorError, read_notes
from pitchprior.core.audio import RATE
from pitchprior.core.matching import match_notes
from pitchprior.experiment.data import pieces
from pitchprior.experiment.data.listing import TRAINING, listed_files
from pitchprior.experiment.data.originals import original_notes
from pitchprior.experiment.datasets.pieces import pieces_among
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labels import read_labels
from pitchprior.io.pairing import named_pitch
from pitchprior.io.writers import write_wav
from support import mirrored

TIMES, SCORE = "start,end\n1,2\n2,2\n", "onset,offset,pitch,velocity\n0,6,69,64\n6,9,71,64\n"


def written(folder, originals):
    for name, text in originals.items():
        (folder / name).write_text(text)
    return {PurePosixPath("original", name): folder / name for name in originals}


@pytest.mark.parametrize(
    ("stem", "originals", "expected"),
    [
        ("a", {".txt": "0.1\t0.5\t60.37\r\n"}, Note(0.1, 0.5, 60.37)),
        ("a", {".gt": "0,0,0.5\n0.5,446,0.25\n"}, Note(0.5, 0.75, 69.234)),
        ("a", {"-times.csv": TIMES, "-notes.csv": SCORE}, Note(1, 2, 69)),
        ("minji-kim_bwv1003_mov4", {"-times.csv": TIMES, "-notes.csv": SCORE}, Note(2, 3, 69)),
    ],
)
def test_the_authors_formats(tmp_path, stem, originals, expected):
    files = written(tmp_path, {stem + ending: text for ending, text in originals.items()})
    assert original_notes(stem, files) == [expected]
    assert original_notes("other", files) is None


def test_validation_is_neither_learnt_from_nor_tested_on(tmp_path):
    files = written(tmp_path, {"a.txt": "0.1 0.5 60.37\n", "b.txt": "0.1 0.5 70\n"})
    write_wav(tmp_path / "sound.wav", np.sin(np.arange(RATE)), RATE)
    for name in ("test/a.wav", "validation/b.wav"):
        files[PurePosixPath(name)] = tmp_path / "sound.wav"
    (piece,) = pieces_among(files)
    assert (piece.name, piece.part, piece.labels) == ("a.wav", "test", [Note(0.1, 0.5, 60.37)])


def from_mirror(asked, file):
    asked.append(PurePosixPath(file.name))
    return mirrored(file.name.replace("training/original", "violin/original"))


@pytest.mark.parametrize(
    ("name", "part", "count"),
    [
        ("singers", "validation", 5),
        ("singers", "test", 5),
        ("flute", "validation", 2),
        ("flute", "test", 2),
        ("violin", "calibration", 2),
        ("violin", "test", 1),
        (TRAINING, "violin-pieces", 1),
    ],
)
def test_a_part_has_the_notes_of_its_conversions(name, part, count):
    """No audio is opened."""
    asked = []
    found = pieces.labelled_recordings(name, part, partial(from_mirror, asked))
    assert len(found) == count
    for path, notes in found:
        assert notes == sorted(read_labels(path.with_suffix(".csv"), LabelOptions()).content)
    assert {each.parts[1] for each in asked} == {part, "original"}
    assert all(any(each.name.startswith(path.stem) for path, _ in found) for each in asked)


@pytest.mark.parametrize("name", ["piano-close", "piano-ambient"])
@pytest.mark.parametrize("part", ["calibration", "test"])
def test_the_notes_of_maps_last_until_the_pedal_is_lifted(name, part):
    """The tables beside the mirror's recordings end each note at its key's release."""
    held = []
    for path, notes in pieces.labelled_recordings(name, part, partial(from_mirror, [])):
        released = read_notes(path.with_suffix(".tsv"))
        pairs = match_notes(released, notes)
        assert len(pairs) == len(released) == len(notes)
        held += [notes[j].end - released[i].end for i, j in pairs]
        assert bool(notes[0].velocity) == ("chpn-e01" not in path.name)
    assert min(held) > -0.05 and np.mean(np.array(held) > 0.05) > 0.2


def test_a_part_that_is_not_listed_is_refused():
    with pytest.raises(PitchpriorError, match=r"singers/calibration: .*files\.csv"):
        pieces.labelled_recordings("singers", "calibration", None)


def test_no_training_piece_is_named_like_a_single_note():
    """`recorded_sounds` takes each file of the set whose name gives a pitch."""
    folders = (f"{TRAINING}/violin-pieces/", f"{TRAINING}/original/")
    names = [name for name in listed_files() if name.startswith(folders)]
    assert names and all(named_pitch(Path(name)) is None for name in names)

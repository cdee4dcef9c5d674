from itertools import pairwise

import numpy as np
import pytest
import soundfile

from pitchprior import Note, PitchpriorError, transcribe
from pitchprior.transcription.options import select_notes
from playing import (
    in_turn,
    lenient_f,
    tone,
)
from support import RATE

pytestmark = pytest.mark.filterwarnings("ignore:.*is tuned")


def test_one_line_and_a_least_duration(cli, tmp_path):
    line, notes = in_turn([72, 74, 76, 72], 0.5, 0.1, tone)
    line[RATE // 3 :][: 2 * RATE] += 0.3 * tone(55, 2)
    line[-RATE // 2 :][: RATE // 10] += tone(79, 0.1)
    assert {55, 79} < {note.pitch for note in transcribe(line, rate=RATE)}
    found = transcribe(line, rate=RATE, monophonic=True, min_duration=0.2)
    assert lenient_f(notes, found) == 100
    soundfile.write(tmp_path / "a.wav", 0.1 * line, RATE)
    options = ("--monophonic", "--min-duration", "0.2", "--stems")
    assert "4 notes" in cli("transcribe", tmp_path / "a.wav", "-o", tmp_path, *options)
    assert sorted(path.stem for path in (tmp_path / "a").iterdir()) == ["72", "74", "76"]
    with pytest.raises(PitchpriorError, match="min_duration is -1"):
        transcribe(line, rate=RATE, min_duration=-1)


@pytest.mark.parametrize("seed", range(5))
def test_a_selected_line_never_overlaps(seed):
    random = np.random.default_rng(seed)
    notes = [Note(s, s + d, 60, 80, c) for s, d, c in random.random((60, 3)) * (10, 1, 1)]
    line = select_notes(notes, True, 0.1)
    assert line and all(a.end <= b.start for a, b in pairwise(line))
    assert min(note.end - note.start for note in line) >= 0.1


@pytest.mark.parametrize(("velocity", "confidence"), [(60, 0.9), (80, 0.4)])
def test_of_two_notes_that_start_together_the_louder_and_surer_is_kept(velocity, confidence):
    stronger = Note(0.02, 1, 60, 80, 0.9)
    assert select_notes([Note(0, 1, 72, velocity, confidence), stronger], True, 0) == [stronger]

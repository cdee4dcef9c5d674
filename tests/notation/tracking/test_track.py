import hashlib

import numpy as np
import pytest
import yaml

from pitchprior import Note, transcribe
from pitchprior.notation.metre import Metre
from pitchprior.notation.tracking.track import track_beats
from pitchprior.notation.tracking.weights import WEIGHTS_FILE
from scores import performed
from support import ROOT, mirrored

HARMONIES = [(36, 64, 67), (41, 65, 69), (43, 62, 71), (45, 64, 72)] * 4


def dance(beats, divisions):
    """A bass on each bar line, chords on the other beats, and a figure on `divisions` of a beat."""
    rows = []
    for bar, (bass, *chord) in enumerate(HARMONIES):
        rows.append((bar * beats, beats, bass))
        for beat in range(bar * beats, (bar + 1) * beats):
            rows += [(beat, 0.5, pitch - 12) for pitch in chord if beat % beats]
            rows += [(beat + place, 0.3, chord[i % 2] + 12) for i, place in enumerate(divisions)]
    return sorted(rows)


@pytest.mark.parametrize(
    ("metre", "bpm", "rows"),
    [
        ("3/4", 120, dance(3, [0, 0.5])),
        ("4/4", 100, dance(4, [0, 0.75])),
        ("6/8", 70, dance(2, [0, 1 / 3, 2 / 3])),
    ],
)
def test_a_dance_needs_no_hint(metre, bpm, rows):
    track = track_beats(sorted(performed(rows, bpm, 0.01, 0.08)))
    bar_lines = [note.start for note in performed(rows, bpm, 0, 0.08) if note.pitch < 46]
    assert str(track.metre) == metre
    np.testing.assert_allclose(track.beats.downbeats, bar_lines, atol=0.05)


@pytest.mark.parametrize(("bpm", "metre"), [(60, "2/4"), (120, "4/4"), (240, "4/4")])
def test_hints_choose_the_level(bpm, metre):
    track = track_beats(sorted(performed(dance(4, [0, 0.5]), 120)), 1.05 * bpm, Metre.parse(metre))
    assert track.beats.bpm == pytest.approx(bpm, rel=0.02)
    assert str(track.metre) == metre and not track.warnings


def test_a_groove_to_a_click_stays_on_the_beat_that_it_mostly_avoids():
    rows = [
        (4 * bar + place, 0.4, pitch)
        for bar, (bass, *chord) in enumerate(HARMONIES)
        for place, pitches in ((0, [bass, *chord]), (1.5, chord), (2.5, chord), (3, chord))
        for pitch in pitches
    ]
    track = track_beats(sorted(performed(rows, 110, 0.025)))
    bar_lines = [note.start for note in performed(rows, 110) if note.pitch < 46]
    np.testing.assert_allclose(track.beats.downbeats, bar_lines, atol=0.03)


@pytest.mark.parametrize("drift", [0, 0.04])
def test_beats_go_on_through_a_long_rest(drift):
    rows = [row for row in dance(4, [0, 0.5]) if not 24 <= row[0] < 40]
    track = track_beats(sorted(performed(rows, 100, drift=drift)), 100, Metre(4, 4))
    np.testing.assert_allclose(np.diff(track.beats.downbeats), 2.4, rtol=drift + 0.01)


def test_the_notes_of_a_flutes_run_are_not_taken_for_a_click():
    recording = mirrored("flute/validation/allemande_second_fragment_preston.wav")
    assert track_beats(transcribe(recording, reference_pitch=398)).beats.bpm < 200


def test_random_onsets_have_no_pulse():
    random = np.random.default_rng(0)
    starts = np.cumsum(random.exponential(0.3, 200))
    notes = [Note(t, t + 0.3, int(random.integers(50, 80))) for t in starts]
    (warning,) = track_beats(notes).warnings
    assert "no clear pulse" in warning and "--bpm" in warning


def test_even_notes_leave_the_metre_in_doubt():
    warnings = track_beats([Note(i / 2, i / 2 + 0.4, 60) for i in range(48)], 120).warnings
    assert len(warnings) == 1 and "--metre" in warnings[0]


def test_the_packaged_weights_are_those_that_the_stage_fitted():
    outs = yaml.safe_load((ROOT / "stages/dvc.lock").read_text())["stages"]["beats"]["outs"]
    assert hashlib.md5(WEIGHTS_FILE.read_bytes()).hexdigest() in [out["md5"] for out in outs]

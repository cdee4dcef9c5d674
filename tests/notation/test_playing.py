"""Seeded scores, played as people play them, come back as they were meant."""

import re
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

from pitchprior import Note, notate, read_notes
from scores import BARS, SCALE, performed, random_score, read_score, share_in_place

pytestmark = [pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning"), pytest.mark.slow]
SEEDS = range(6)


def tune(seed, cells, bars=8, beats=4):
    """Rows of a melody that draws each beat from `cells`, over a walking bass."""
    random = np.random.default_rng(seed)
    starts = [b + F(p) for b in range(bars * beats) for p in random.choice(cells).split()]
    starts.append(F(bars * beats))
    degrees = 44 + np.round(4 * np.sin(np.cumsum(random.normal(0.1, 0.5, len(starts))))).astype(int)
    rows = list(zip(starts, np.diff([*starts, starts[-1] + beats]), SCALE[degrees].tolist()))
    roots = [*random.choice([25, 26, 28, 29], bars), 28]
    steps = [
        (b, SCALE[roots[b // beats] + (0, 4, 2, 4)[b % beats]]) for b in range(bars * beats + 1)
    ]
    return sorted(rows + [(F(beat), 1, int(pitch)) for beat, pitch in steps])


def hymn(seed):
    """Four phrases of two bars, each of which ends on a half note."""
    random, rows = np.random.default_rng(seed), []
    for beat in (beat for beat in range(32) if beat % 8 != 7):
        root = random.choice([28, 32]) if beat % 8 in (0, 6) else random.integers(26, 33)
        rows += [(F(beat), 1 + (beat % 8 == 6), int(SCALE[root + n])) for n in (0, 4, 9, 14)]
    return rows


def later(notes, after_s, by_s):
    """Delay everything after `after_s`, as if the player had held the notes that sound then."""
    return [
        replace(n, start=n.start + by_s * (n.start > after_s), end=n.end + by_s * (n.end > after_s))
        for n in notes
    ]


def swung(seed, bpm):
    rows, late = tune(seed, ["0", "0 1/2", "0 1/2", "0 1/2", "1/2"]), 0.6 + 0.02 * (seed % 5)
    warped = [
        [beat // 1 + np.interp(float(beat % 1), (0, 0.5, 1), (0, late, 1)) for beat in (a, a + n)]
        for a, n, _ in rows
    ]
    played = [(a, b - a, row[2]) for (a, b), row in zip(warped, rows)]
    return rows, performed(played, bpm, 0.012, 0.03, seed)


def offbeat(seed, bpm):
    random, rows = np.random.default_rng(seed), []
    for bar, root in enumerate(random.choice([21, 22, 24, 25], 8)):
        bass = [(0, 1.5), (1.5, 0.5), (2, 2)] if seed % 2 else [(0, 2), (2.5, 1.5)]
        rows += [(4 * bar + F(place), length, int(SCALE[root])) for place, length in bass]
        chord = SCALE[root + np.array([14, 16, 18])].tolist()
        rows += [(4 * bar + beat + F(1, 2), 0.3, pitch) for beat in range(4) for pitch in chord]
    rows.append((F(32), 4, 36))
    return sorted(rows), performed(sorted(rows), bpm, 0.012, 0.03, seed)


def fermata(seed, bpm):
    notes = performed(rows := hymn(seed), bpm, 0.012, 0.03, seed)
    held = notes[[row[0] for row in rows].index(8 * (seed % 3) + 6)]
    return rows, later(notes, held.start + 0.2, (0.6, 1.0, 1.4, 2.0, 2.6)[seed % 5] * 60 / bpm)


def rolled(seed, bpm):
    notes, step_s = performed(rows := hymn(seed), bpm, 0.008, 0.03, seed), 0.03 + 0.01 * (seed % 5)
    delays = (step_s * (index % 4) * (row[0] % 2 == 0) for index, row in enumerate(rows))
    return rows, [replace(note, start=note.start + delay) for note, delay in zip(notes, delays)]


def ornaments(seed, bpm):
    rows, played = tune(seed, ["0", "0", "0 1/2"]), []
    for (start, length, pitch), note in zip(rows, performed(rows, bpm, 0.012, 0.03, seed)):
        if pitch > 64 and length >= 1 and start % 8 == 4:
            times = np.arange(note.start, note.end - 0.06, 0.07).tolist()
            played += [Note(t, t + 0.07, pitch + 2 * (i % 2)) for i, t in enumerate(times)]
        else:
            has_grace = pitch > 64 and length >= 1 and start % 4 == 2
            played += [note, *[Note(note.start - 0.07, note.start, pitch + 2)] * has_grace]
    return rows, played


@pytest.mark.parametrize(
    ("play", "sign"),
    [
        (swung, ">Swing<"),
        (offbeat, "<rest/>"),
        (fermata, "<fermata/>"),
        (rolled, "<arpeggiate/>"),
        (ornaments, "<grace "),
        (ornaments, "<trill-mark/>"),
    ],
)
def test_with_the_tempo_the_metre_and_the_pickup(play, sign):
    shares, signs = [], []
    for seed in SEEDS:
        bpm = int(
            np.random.default_rng(seed).uniform(*((110, 160) if play is swung else (68, 108)))
        )
        rows, notes = play(seed, bpm)
        text = notate(notes, bpm=bpm, metre="4/4", pickup=0).musicxml()
        shares.append(share_in_place(rows, read_score(text), "4/4"))
        signs.append(sign in text)
    assert np.mean(shares) >= 0.95 and np.mean(signs) >= 0.6, (np.round(shares, 2), signs)


@pytest.mark.parametrize("pickup", [0, 0.5, 1, 1.5, 2])
def test_the_pickup_places_the_first_bar_line_of_a_melody(pickup):
    shares = []
    for seed in SEEDS:
        rows = random_score(seed, "3/4", 8, with_bass=False)
        rows = [(-F(pickup), F(pickup), 67)] * bool(pickup) + rows
        notes = performed(rows, 96, 0.012, 0.03, seed)
        text = notate(notes, bpm=96, metre="3/4", pickup=pickup).musicxml()
        shares.append(share_in_place(rows, read_score(text), "3/4"))
    assert np.mean(shares) >= 0.92, np.round(shares, 2)


@pytest.mark.parametrize("metre", BARS)
def test_a_melody_on_its_true_beats(tmp_path, metre):
    shares, count = [], BARS[metre][0]
    for seed in SEEDS:
        rows, bpm = random_score(seed, metre, upbeat=True, with_bass=False), 60 + 10 * seed
        beats = [(beat, 1, 60) for beat in range(-1, int(rows[-1][0]) + 1)]
        times = (note.start for note in performed(beats, bpm, 0, 0.1, seed))
        lines = (f"{time}\t{beat % count + 1}\n" for time, (beat, _, _) in zip(times, beats))
        (tmp_path / "beats.txt").write_text("".join(lines))
        notation = notate(performed(rows, bpm, 0.015, 0.1, seed), beats=tmp_path / "beats.txt")
        assert notation.metre == metre
        shares.append(share_in_place(rows, read_score(notation.musicxml()), metre))
    assert np.mean(shares) >= 0.98, np.round(shares, 2)


def test_a_pause_of_two_minutes_adds_no_beats_and_keeps_the_tempo(tmp_path):
    notes = performed(rows := tune(0, ["0", "0 1/2"], bars=16), 142, 0.01)
    cut_s = next(note.start for note, row in zip(notes, rows) if row[0] == 32) - 0.05
    paused = [
        n if n.start < cut_s else replace(n, start=n.start + 120, end=n.end + 120) for n in notes
    ]
    notation = notate(paused)
    assert notation.bpm == pytest.approx(notate(notes).bpm, rel=0.02)
    assert len(notation.beats) == len(notate(notes).beats)
    notation.save(tmp_path, "a")
    assert read_notes(tmp_path / "a.score.mid")[-1].start == pytest.approx(
        max(paused).start, abs=0.01
    )


@pytest.mark.parametrize("bpm", [60, 72, 88, 104])
def test_a_ragged_hymn_gets_a_tempo_that_people_count_and_plain_values(bpm):
    notation = notate(performed(hymn(bpm), bpm, 0.035, 0.05, bpm, legato=1))
    assert 50 <= notation.bpm <= 130
    assert not {"32nd", "64th"} & set(re.findall(r"<type>(\w+)", notation.musicxml()))

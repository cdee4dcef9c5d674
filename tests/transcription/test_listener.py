"""The live engine, through the public class."""

import sys
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pitchprior
from pitchprior import Instrument, Listener, Note, PitchpriorError
from pitchprior.calibration.learn import learn
from pitchprior.calibration.material import collect
from pitchprior.calibration.settings import CalibrationSettings, FineTuningSettings
from pitchprior.core.notes import NoteRecorder
from pitchprior.core.synthesis import render
from pitchprior.io.pairing import gather
from pitchprior.spectral.clip import shifted
from pitchprior.spectral.instrument import live_networks, spectral_instrument
from playing import in_turn, lenient_f, tone, vibrato
from support import RATE, ROOT, melody, note_f

ODD_RATE = 11_025  # a frame is no whole number of its samples


def heard(samples, rate=RATE, cuts=(), **options):
    listener = Listener(rate, **options)
    events = [event for block in np.split(samples, cuts) for event in listener.push(block)]
    return events + listener.finish()


def notes_of(events):
    """Checks that they are a well-formed performance."""
    take = NoteRecorder()
    for event in events:
        assert (event.pitch in take.held) == (event.event == "off")
        assert 0 <= event.time_s <= event.heard_s and 1 <= event.velocity <= 127
        take.add(event)
    assert not take.held and all(a.heard_s <= b.heard_s for a, b in pairwise(events))
    by_key = sorted(take.ended, key=lambda note: (note.pitch, note.start))
    assert all(note.start < note.end for note in by_key)
    assert all(a.end <= b.start for a, b in pairwise(by_key) if a.pitch == b.pitch)
    return sorted(take.ended)


@cache
def sharp_piece():
    """Long and sharp enough that both the tuning and the timbre move."""
    samples = render(melody(3, seconds=4), 4, ODD_RATE, 30)
    return samples, heard(samples, ODD_RATE)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [8000, RATE, 44_100, 96_000])
def test_notes_come_soon_after_they_start(rate):
    events = heard(render(melody(0), 8, rate), rate)
    assert note_f(melody(0), notes_of(events)) > 90
    assert np.median([e.heard_s - e.time_s for e in events if e.event == "on"]) < 0.07
    assert pitchprior.score(melody(0), notes_of(events))["frame_f_measure"] > 80


@pytest.mark.slow
@settings(max_examples=5)
@given(st.lists(st.integers(0, 4 * ODD_RATE), max_size=30), st.integers(0, 4 * ODD_RATE - 700))
def test_any_blocks_give_the_same_events(cuts, singly):
    samples, whole = sharp_piece()
    assert len(whole) > 20
    assert heard(samples, ODD_RATE, sorted([*cuts, *range(singly, singly + 700)])) == whole


@pytest.mark.slow
@settings(max_examples=5)
@given(st.integers(ODD_RATE, 4 * ODD_RATE - 1))
def test_neither_an_early_end_nor_another_future_changes_an_event(count):
    samples, whole = sharp_piece()
    earlier = [event for event in whole if event.heard_s <= count / ODD_RATE]
    short = heard(samples[:count], ODD_RATE)
    assert short[: len(earlier)] == earlier and notes_of(short)
    assert {event.event for event in short[len(earlier) :]} <= {"off"}
    other = heard(np.r_[samples[:count], 50 * samples[::-1][:3000]], ODD_RATE)
    assert other[: len(earlier)] == earlier


def test_an_event_comes_with_the_block_that_it_says_it_heard():
    samples, listener = render(melody(0, seconds=2), 2, RATE), Listener(RATE)
    lags = [
        (start + 16) / RATE - event.heard_s
        for start in range(0, len(samples), 16)
        for event in listener.push(samples[start : start + 16])
    ]
    assert lags and np.abs(lags).max() < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("gain", [1e-3, 30])
def test_loudness_is_followed(gain):
    piece = render(melody(2, seconds=4), 4, RATE)
    assert note_f(melody(2, seconds=4), notes_of(heard(gain * piece))) > 95
    found = notes_of(heard(np.r_[piece, np.zeros(RATE), 0.05 * piece]))
    later = [note for note in found if note.start > 5]
    assert note_f(shifted(melody(2, seconds=4), 5), later) > 95


def test_a_louder_note_has_a_higher_velocity():
    played = [Note(0.2 + i, 0.8 + i, 60, v) for i, v in enumerate([90, 90, 90, 50, 125])]
    velocities = [n.velocity for n in notes_of(heard(render(played, 5.2, RATE))) if n.pitch == 60]
    assert velocities[3] + 10 < velocities[2] < velocities[4] - 10


@pytest.mark.slow
@pytest.mark.parametrize("cents", [-42, 42])
def test_an_instrument_off_a440_is_heard(cents):
    assert note_f(melody(5), notes_of(heard(render(melody(5), 8, RATE, cents)))) > 92


@pytest.mark.parametrize(
    ("pitches", "seconds", "gap", "options"),
    [
        ([60] * 12, 0.11, 0.015, {"decay": 8, "attack": 0.002}),
        (range(55, 75, 3), 1.0, 0.2, {"bend": vibrato(0.3)}),
        ([62], 12.0, 0.0, {}),
    ],
    ids=["repeats", "vibrato", "held"],
)
def test_each_note_starts_once(pitches, seconds, gap, options):
    samples, played = in_turn(pitches, seconds, gap, lambda *note: tone(*note, **options))
    found = notes_of(heard(samples))
    assert lenient_f(played, found) > 90
    assert max(note.end for note in found) == pytest.approx(played[-1].end, abs=0.15)


def test_silence_noise_and_an_offset_are_no_notes():
    noise = np.random.default_rng(0).normal(0, 1e-3, 3 * RATE)
    assert heard(np.r_[np.zeros(RATE), noise]) == heard(noise + 0.01) == heard(np.zeros(0)) == []


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_is_no_note(mains_hz):
    turns = 2 * np.pi * mains_hz * np.arange(RATE) / RATE
    hum = sum(np.sin(number * turns) / number for number in (1, 2, 3, 5))
    assert heard(hum + np.random.default_rng(0).normal(0, 0.1, RATE)) == []


@pytest.mark.parametrize("pitch", [31, 34, 35, 43, 45, 46, 47])
def test_an_opening_note_near_the_mains_is_no_hum(pitch):
    assert [note.pitch for note in notes_of(heard(tone(pitch, 1)))] == [pitch]


@pytest.mark.slow
@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1))
def test_any_sound_gives_a_well_formed_performance(seed):
    random = np.random.default_rng(seed)
    time = np.arange(1500) / RATE
    bursts = [
        np.sign(np.sin(2 * np.pi * 30 * 200 ** random.random() * time))
        * 10 ** random.uniform(-12, 9)
        for _ in range(16)
    ]
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        notes_of(heard(np.concatenate(bursts)[: random.integers(24_000)], sensitivity=0.99))


@pytest.mark.slow
def test_what_it_holds_does_not_grow():
    def size(value, seen):
        if id(value) in seen or isinstance(value, type):
            return 0
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            return value.nbytes
        inner = getattr(value, "__dict__", value)
        inner = inner.values() if isinstance(inner, dict) else inner
        parts = list(inner) if hasattr(inner, "__len__") and not isinstance(inner, str) else []
        return sys.getsizeof(value) + sum(size(part, seen) for part in parts)

    listener, samples, sizes = Listener(RATE), render(melody(0, seconds=3), 3, RATE), []
    for _ in range(8):
        assert listener.push(samples)
        sizes.append(size(listener, set()))
    assert abs(sizes[-1] - sizes[2]) < 2000 < sizes[2]


def test_integers_and_channels_are_taken_as_they_come():
    samples = (2e4 * render(melody(0, seconds=2), 2, RATE)).astype(np.int16)
    stereo = np.stack([samples, samples], axis=1) / 32768
    assert heard(samples) == heard(stereo, cuts=[1, 1, 2]) != []


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.int64,
        np.int32,
        np.float64,
        lambda block: np.int32(block << 16),
        lambda block: block << 48,
        lambda block: np.uint32(block + 2**15),
        lambda block: np.uint32((block + 2**15) << 16),
    ],
    ids=["list", "int64", "int32", "float", "full int32", "full int64", "uint32", "full uint32"],
)
def test_any_type_and_scale_gives_the_same_notes_through_silent_and_loud_blocks(form):
    samples = (2e4 * render([Note(0.1, 0.3, 60), Note(0.4, 0.6, 67)], 0.7, RATE)).astype(np.int64)
    listener = Listener(RATE)
    events = [e for block in np.split(samples, 70) for e in listener.push(form(block))]
    found, expected = notes_of(events + listener.finish()), notes_of(heard(np.int16(samples)))
    assert [(n.pitch, n.velocity) for n in found] == [(n.pitch, n.velocity) for n in expected] != []


@pytest.mark.slow
def test_the_range_and_the_sensitivity_choose_among_the_notes():
    samples = render(melody(0, seconds=3), 3, RATE)
    usual = heard(samples)
    assert heard(samples, pitch_range=(64, 90)) == [e for e in usual if e.pitch >= 64] != usual
    noisy = samples + np.random.default_rng(0).normal(0, 4 * samples.std(), len(samples))
    few, many = (len(heard(noisy, sensitivity=s)) for s in (0.01, 0.99))
    assert few < many


@pytest.mark.parametrize(
    ("block", "cause"),
    [
        ([0.1, np.nan], "NaN"),
        ([1e30], "huge"),
        (b"12", "real numbers"),
        ([[0, 0], [0]], "unequal length"),
        (np.zeros((2, 512)), "channels"),
    ],
)
def test_a_bad_block_is_refused_and_costs_nothing(block, cause):
    samples, listener = render(melody(0, seconds=2), 2, RATE), Listener(RATE)
    events = listener.push(samples[:9000])
    with pytest.raises(PitchpriorError, match=cause):
        listener.push(block)
    assert events + listener.push(samples[9000:]) + listener.finish() == heard(samples)
    assert listener.finish() == []
    with pytest.raises(PitchpriorError, match="finished"):
        listener.push(samples)


@pytest.mark.parametrize(
    "options", [{"rate": 44.1}, {"rate": np.nan}, {"sensitivity": 1}, {"pitch_range": (0, 9)}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(PitchpriorError):
        Listener(**{"rate": RATE} | options)


@pytest.mark.slow
def test_an_instrument_without_live_networks_borrows_the_generic_ones():
    samples, stored = render(melody(4), 8, RATE), ROOT / "tests/data/instrument-v1.json"
    assert note_f(melody(4), notes_of(heard(samples, instrument=stored))) > 92
    kernels = Instrument({p: k for p, k in Instrument.load(stored).kernels.items() if p >= 64})
    upper = [note for note in melody(4) if note.pitch >= 64]
    assert note_f(upper, notes_of(heard(samples, instrument=kernels))) > 90


@pytest.mark.slow
def test_calibration_fine_tunes_live_networks_that_survive_the_file(tmp_path):
    pieces = [(render(melody(seed), 8, RATE), melody(seed)) for seed in (0, 1)]
    quick = CalibrationSettings(least_remixes=0, teaching=FineTuningSettings(most_steps=150))
    learnt = learn(collect(gather(pieces), RATE), quick)
    learnt.save(tmp_path / "own.json")
    trained, stored, generic = (
        live_networks(spectral_instrument(each))
        for each in (learnt, Instrument.load(tmp_path / "own.json"), None)
    )
    for name in ("review", "sounding"):
        new, read, old = (getattr(each, name).layers[0] for each in (trained, stored, generic))
        assert np.abs(read - new).mean() < 0.1 * np.abs(new - old).mean()
    np.testing.assert_array_equal(stored.screen.layers[0], generic.screen.layers[0])
    events = heard(render(melody(7), 8, RATE), instrument=tmp_path / "own.json")
    assert note_f(melody(7), notes_of(events)) > 95

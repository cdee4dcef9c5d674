"""`--reference-pitch`, from the commands and from Python."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import pitchprior
from pitchprior import Instrument, Listener, Note, PitchpriorError, PitchpriorWarning
from pitchprior.calibration.learn import learn
from pitchprior.calibration.material import collect
from pitchprior.calibration.settings import CalibrationSettings, FineTuningSettings
from pitchprior.core.notes import NoteRecorder
from pitchprior.core.synthesis import render
from pitchprior.io.pairing import gather
from support import NAMED_PITCHES, RATE, ROOT, melody, named_notes, note_f, play

pytestmark = pytest.mark.filterwarnings("error::pitchprior.PitchpriorWarning")
TUNE = melody(1, seconds=4)
SCALE = [Note(0.2 + 0.6 * i, 0.6 + 0.6 * i, pitch) for i, pitch in enumerate(NAMED_PITCHES)]


def cents_of(hz):
    return 1200 * np.log2(hz / 440)


def at(hz, notes=TUNE, rate=RATE):
    return render(notes, max(note.end for note in notes) + 0.3, rate, cents_of(hz))


def listened(samples, rate=RATE, **options):
    listener, take = Listener(rate, **options), NoteRecorder()
    for event in listener.push(samples) + listener.finish():
        take.add(event)
    return take.notes()


@pytest.fixture(scope="module")
def baroque(tmp_path_factory):
    folder = named_notes(tmp_path_factory.mktemp("notes"), cents_of(415) / 100)
    quick = CalibrationSettings(least_remixes=0, teaching=FineTuningSettings(most_steps=0))
    learn(collect(gather([folder]), None, reference_pitch=415), quick).save(folder / "own.json")
    return Instrument.load(folder / "own.json")


@pytest.mark.parametrize(("stated", "true"), [(415, 415), (392, 396), (466, 462), (312, 312)])
def test_notes_get_their_written_names(stated, true):
    assert note_f(TUNE, pitchprior.transcribe(at(true), rate=RATE, reference_pitch=stated)) > 92
    assert note_f(TUNE, listened(at(true, rate=22_050), 22_050, reference_pitch=stated)) > 90


def test_440_is_the_default():
    usual = pitchprior.transcribe(at(442), rate=RATE)
    assert pitchprior.transcribe(at(442), rate=RATE, reference_pitch=440) == usual


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["spectral", "waveform"])
def test_stems_bends_and_the_sonification_follow_it(cli, tmp_path, engine):
    path = play(tmp_path / "a.wav", SCALE, cents=cents_of(392))
    options = "--reference-pitch", 392, "--engine", engine, "--stems", "--pitch-bends", "--sonify"
    assert "warning" not in cli("transcribe", path, "-o", tmp_path / "out", *options)
    assert pitchprior.score(SCALE, tmp_path / "out/a.mid")["note_f_measure"] == 100  # bends count
    whole, stem = (soundfile.read(each)[0] for each in (path, tmp_path / "out/a/60.wav"))
    span = slice(round(SCALE[2].start * RATE), round(SCALE[2].end * RATE))
    assert np.std(stem[span] - whole[span]) < 0.2 * whole[span].std()
    both = soundfile.read(tmp_path / "out/a.sonified.wav")[0][span]
    assert np.ptp(np.abs(np.fft.rfft(both, axis=0)).argmax(axis=0)) <= 1


def test_contours_count_from_it():
    found = pitchprior.pitch_contours(at(330, SCALE), SCALE, rate=RATE, reference_pitch=330)
    np.testing.assert_allclose([np.median(c.pitches) for c in found], NAMED_PITCHES, atol=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["spectral", "waveform", "live"])
@pytest.mark.parametrize(("stated", "true"), [(None, 415), (415, 415), (440, 442), (622, 622)])
def test_an_instrument_remembers_its_own_and_fits_another(baroque, engine, stated, true):
    assert baroque.reference_pitch == 415
    options = {"rate": RATE, "instrument": baroque, "reference_pitch": stated}
    if engine == "live":
        found = listened(at(true, SCALE), **options)
    else:
        found = pitchprior.transcribe(at(true, SCALE), engine=engine, **options)
    assert note_f(SCALE, found) > 90


@pytest.mark.slow
def test_an_instrument_that_was_not_told_its_pitch_is_not_moved_twice(baroque):
    untold = replace(baroque, reference_pitch=None)
    found = pitchprior.transcribe(at(415, SCALE), untold, rate=RATE, reference_pitch=415)
    assert note_f(SCALE, found) > 90


@pytest.mark.parametrize("version", [1, 2])
def test_older_files_have_none_and_take_the_option(version):
    old = Instrument.load(ROOT / f"tests/data/instrument-v{version}.json")
    assert old.reference_pitch is None
    assert note_f(TUNE, pitchprior.transcribe(at(415), old, rate=RATE, reference_pitch=415)) > 90


def test_calibration_names_a_take_and_checks_labels_against_it():
    take = collect(gather([at(415, SCALE)]), RATE, reference_pitch=415)
    assert [pitch for pitch, _ in take.singles] == NAMED_PITCHES
    piece = collect(gather([(at(392), TUNE)]), RATE, reference_pitch=392)
    assert [note.pitch for note in piece.pieces[0].notes] == [note.pitch for note in TUNE]
    assert piece.tuning_cents == pytest.approx(cents_of(392), abs=8)


def test_labels_in_another_key_are_kept_without_it_and_transposed_with_it():
    with pytest.warns(PitchpriorWarning, match=r"names are kept.* --reference-pitch 39[123] "):
        collect(gather([(at(392), TUNE)]), RATE)
    with pytest.warns(PitchpriorWarning, match=r"transposed.* --reference-pitch 39[123] "):
        moved = collect(gather([(at(392), TUNE)]), RATE, reference_pitch=440)
    assert [note.pitch + 2 for note in moved.pieces[0].notes] == [note.pitch for note in TUNE]


@pytest.mark.parametrize(("true", "other"), [(429, 454.5), (448, 423)])
def test_a_tuning_between_two_keys_names_both_references(true, other):
    with pytest.warns(PitchpriorWarning) as caught:
        pitchprior.transcribe(at(true), rate=RATE)
        collect(gather([at(true, SCALE)]), RATE)
    assert len(caught) == 2
    for each in caught:
        values = re.findall(r"--reference-pitch (\d+)", str(each.message))
        assert list(map(int, values)) == pytest.approx([true, other], abs=3)


@pytest.mark.parametrize("hz", [np.nan, np.inf, 0, -415, 41.5, 880, "415"])
def test_an_absurd_one_is_refused(hz):
    for call in (pitchprior.transcribe, pitchprior.calibrate):
        with pytest.raises(PitchpriorError, match="frequency of A4"):
            call(np.zeros(RATE), rate=RATE, reference_pitch=hz)
    with pytest.raises(PitchpriorError, match="frequency of A4"):
        Listener(RATE, reference_pitch=hz)


@pytest.mark.parametrize("command", ["calibrate a -o b", "transcribe a -o b", "listen -"])
def test_so_it_is_by_each_command(cli, command):
    assert "between 310" in cli(*command.split(), "--reference-pitch", "nan", status=2)


def test_and_in_a_file(tmp_path):
    document = json.loads((ROOT / "tests/data/instrument-v2.json").read_text())
    (tmp_path / "bad.json").write_text(json.dumps(document | {"reference_pitch_hz": 4}))
    with pytest.raises(PitchpriorError, match=r"damaged .*reference pitch"):
        Instrument.load(tmp_path / "bad.json")

"""Small facts about the steps, which a score near 100 would not show to be wrong."""

import mido
import numpy as np
import pytest

from pitchprior import Kernel, Note
from pitchprior.calibration import material
from pitchprior.core.notes import first_frame
from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.data import triads
from pitchprior.experiment.data.prepare import prepare
from pitchprior.experiment.reporting.statistics import bootstrap, interval
from pitchprior.experiment.runs import reuse
from pitchprior.experiment.runs.timing import seconds_for, timed
from pitchprior.io.audio import open_audio
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.writers import write_notes
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.settings import AdaptationSettings, SpectralSettings
from pitchprior.spectral.transcribe import transcribe
from pitchprior.waveform.decision import rule_for
from pitchprior.waveform.models import Problem
from pitchprior.waveform.priors import as_prior
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings
from pitchprior.waveform.solver import Solver
from support import DUET, RATE, ROOT, load_config, melody, play

KERNEL = Kernel([100, 200, 4000], [16, 1, 4], [9, 9, 9])


def test_a_note_covers_the_frames_at_or_after_its_start():
    assert [first_frame(time) for time in (0, 0.001, 0.07, 0.071)] == [0, 1, 7, 8]


def test_the_strongest_partials_are_kept_in_order():
    assert KERNEL.strongest(2).frequencies.tolist() == [100, 4000]


def test_a_prior_is_wider_evener_and_scaled():
    prior = as_prior(KERNEL, 2, WaveformSettings(line_cents=6, weight_power=0.5))
    np.testing.assert_allclose(prior.variances, np.array([4, 1, 2]) / 7)
    np.testing.assert_allclose(prior.decays / (2 * np.pi), [1.43, 1.43, 13.89], atol=0.01)
    plain = WaveformSettings(line_cents=0, weight_power=1, component_level=None)
    np.testing.assert_allclose(as_prior(KERNEL, 2, plain).variances, KERNEL.variances)


def test_a_fixed_noise_variance_stays():
    samples, problem = np.sin(np.arange(1280) / 9), Problem("sigmoid", [KERNEL], 1)
    solver = Solver(samples, RATE, problem, WaveformSettings(noise_variance=0.25))
    solver.sweep()
    assert set(solver.noise) == {0.25}


def test_a_source_far_below_the_loudest_is_a_leak():
    levels = np.full((2, 100), -90.0)
    levels[:, 10:80] = [[10], [-15]]
    assert rule_for(levels, [60, 61], DecisionSettings())(-40) == [Note(0.1, 0.8, 60)]


def test_adaptation_changes_the_transcription(tmp_path):
    audio = open_audio(play(tmp_path / "a.wav", melody(0)))
    plain = SpectralSettings(adaptation=AdaptationSettings(enabled=False))
    adapted, fixed = (
        transcribe(audio, m, range(128))
        for m in (spectral_instrument(None), spectral_instrument(None, plain))
    )
    assert adapted.notes != fixed.notes


def test_noise_has_the_ratio_that_is_asked_for(study):
    clean, noisy = (
        prepare(load_config(study.folder, {"noise.snr_db": ratio}).data())[0].recordings[0].samples
        for ratio in (None, 20)
    )
    assert (noisy - clean).std() / clean.std() == pytest.approx(0.1, rel=0.02)


def test_the_papers_pair_is_c_and_e_in_their_slots(tmp_path):
    source = load_config(ROOT).data().source
    dataset, _ = triads.load("guitar", source, lambda _: play(tmp_path / "a.wav", DUET), True)
    pair = dataset.recordings[0].tests["pair"]
    assert (pair.pitches, pair.spans) == ([60, 64], [[0, 4], [6, 8]])


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
def test_the_score_of_the_chords_leaves_out_the_isolated_notes(study):
    write_notes(study.folder / "own/labels/duet.csv", DUET[:3])  # half of the chord
    metrics = study.cell().metrics
    assert metrics["chords_precision"] == pytest.approx(50, abs=3) and metrics["precision"] > 70


def test_a_set_scores_the_mean_of_its_recordings(study):
    study.add_set("tiny")
    write_notes(study.folder / "own/tiny/test/c.csv", [Note(0, 1, 21)])
    metrics = study.cell(data="tiny", model="spectral", learner="generic").metrics
    first = study.json("out/recordings.json")["b.wav"]["metrics"]["f_measure"]
    assert first > 80 and metrics["f_measure"] == pytest.approx(first / 2)


def test_jobs_share_a_fit_only_under_the_same_data_and_options(study):
    def fitted(**changes):
        return reuse.fitted(load_config(study.folder, changes).cell(), None).instrument

    reuse.forget()
    assert fitted() is fitted(model="loo")
    assert fitted() is not fitted(**{"learner.partials": 3})
    assert fitted() is not fitted(**{"noise.snr_db": 30})


def test_a_time_belongs_to_the_output_that_took_it(tmp_path):
    output = tmp_path / "artifacts/kernels/fl.json"
    output.parent.mkdir(parents=True)
    with timed(output):
        output.write_text("one fit")
    assert seconds_for(output) > 0
    output.write_text("another, from the cache")
    assert seconds_for(output) is None


def test_an_interval_spans_two_standard_errors_on_each_side():
    hits = np.random.default_rng(0).random(2000) < 0.5
    tallies = np.array([[hits, np.ones(2000), np.ones(2000)]] * 2)
    draws = bootstrap({"cell": [tallies]}, Bootstrap(block_s=0.01, draws=1000, seed=0))["cell"]
    assert np.ptp(interval(draws[0])) == pytest.approx(2 * 1.96 * 50 / 2000**0.5, rel=0.1)


def test_the_experiment_heeds_the_pedal_and_the_unit(study, tmp_path):
    notes = [mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=480)]
    pedal = [
        mido.Message("control_change", control=64, value=v, time=480 - 480 * v // 127)
        for v in (127, 0)
    ]
    mido.MidiFile(tracks=[mido.MidiTrack([pedal[0], *notes, pedal[1]])]).save(tmp_path / "a.mid")
    (tmp_path / "a.txt").write_text("0 0.5 110\n")

    def labels(name, **own):
        changes = {f"own.{k}": v for k, v in {"labels": str(tmp_path / name), **own}.items()}
        ((note,),) = prepare(load_config(study.folder, changes).data())[1].notes
        return note.end, note.pitch

    assert (labels("a.mid"), labels("a.mid", pedal=False)) == ((1, 60), (0.5, 60))
    assert labels("a.txt", pitch_unit="hz") == (0.5, 45)


def test_calibrate_reads_its_labels_with_the_given_options(cli, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(material, "notes_in", lambda _, options, __: asked.append(options) or [])
    write_notes(play(tmp_path / "a.wav", DUET).with_suffix(".csv"), DUET)
    cli(
        "calibrate",
        tmp_path,
        "-o",
        tmp_path / "a.json",
        "--no-pedal",
        "--pitch-unit",
        "hz",
        status=1,
    )
    assert asked == [LabelOptions(pedal=False, pitch_unit="hz")]

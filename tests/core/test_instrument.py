import json
from base64 import b64decode

import numpy as np
import pytest

import pitchprior
from pitchprior import Instrument, Listener, PitchpriorError
from pitchprior.core.network import Network
from pitchprior.core.spectral_terms import SIZES
from pitchprior.core.synthesis import render
from pitchprior.spectral.instrument import GENERIC_FILE
from support import DUET, RATE, ROOT, melody, note_f

STORED = ROOT / "tests/data/instrument-v1.json"


def test_the_stored_version_1_file_loads_whole_and_transcribes(tmp_path):
    """Never make this file again: it stands for the files that users keep."""
    instrument = Instrument.load(STORED)
    instrument.save(tmp_path / "again.json")
    old, new = (json.loads(path.read_text()) for path in (STORED, tmp_path / "again.json"))
    assert new["version"] == 4 and all(new[key] == old[key] for key in ("about", "kernels"))
    assert all(new["spectral"][k] == v for k, v in old["spectral"].items() if "layers" not in k)
    stored, saved = (
        pitchprior.transcribe(render(melody(4), 8, RATE), path, rate=RATE)
        for path in (STORED, tmp_path / "again.json")
    )
    assert stored == saved and note_f(melody(4), stored) > 95


def test_the_stored_version_2_file_loses_nothing_and_serves_both_engines(tmp_path):
    """Never make this file again either."""
    stored = ROOT / "tests/data/instrument-v2.json"
    Instrument.load(stored).save(tmp_path / "again.json")
    old, new = (json.loads(path.read_text()) for path in (stored, tmp_path / "again.json"))
    assert all(new[key] == old[key] for key in old.keys() - {"version", "spectral"})
    kept = old["spectral"].keys() - {"onset_layers", "review_layers", "sounding_layers"}
    assert all(new["spectral"][key] == old["spectral"][key] for key in kept)
    first, second = (
        pitchprior.transcribe(render(DUET, 2, RATE), path, rate=RATE)
        for path in (stored, tmp_path / "again.json")
    )
    assert first == second
    for engine in ("spectral", "waveform"):
        found = pitchprior.transcribe(render(DUET, 2, RATE), stored, rate=RATE, engine=engine)
        assert note_f(DUET, found) == 100


def test_the_stored_version_3_file_loses_nothing_and_serves_every_mode(tmp_path):
    """Release ca6affe wrote it. Never make it again."""
    stored, samples = ROOT / "tests/data/instrument-v3.json", render(melody(4), 8, RATE)
    Instrument.load(stored).save(tmp_path / "again.json")
    old, new = (json.loads(path.read_text()) for path in (stored, tmp_path / "again.json"))
    first, padded = (each["spectral"]["layers"]["sounding"].pop(0) for each in (old, new))
    assert new["spectral"].pop("share") == 1 and new == old | {"version": 4}
    first, padded = (
        np.frombuffer(b64decode(each["base64"]), "<f2").reshape(each["shape"])
        for each in (first, padded)
    )
    assert np.array_equal(padded[[*range(188), -1]], first) and not padded[188:-1].any()
    assert note_f(melody(4), pitchprior.transcribe(samples, stored, rate=RATE)) > 95
    starts = (e for e in pitchprior.Listener(RATE, stored).push(samples) if e.event == "on")
    assert note_f(melody(4), [pitchprior.Note(e.time_s, e.heard_s, e.pitch) for e in starts]) > 90


def stored_network(path, name):
    entries = json.loads(path.read_text())["spectral"][name]
    arrays = (np.frombuffer(b64decode(e["base64"]), "<f2").reshape(e["shape"]) for e in entries)
    return Network(tuple(array.astype(np.float32) for array in arrays))


def migrated_outputs(path, name, features):
    return Network(Instrument.load(path).spectral.layers[name])(features[:, : SIZES[name][0]])


def test_the_networks_of_version_1_decide_as_they_did():
    features = np.random.default_rng(0).random((9, 1000))
    features[:, 297] = np.arange(9) == 8  # the last candidate is of a kind that it never saw
    screened = migrated_outputs(STORED, "screen", features)
    expected = stored_network(STORED, "onset_layers")(features[:8, :297])
    np.testing.assert_allclose(screened[:8], expected)
    assert screened[8, 0] < -50
    reviewed = migrated_outputs(STORED, "review", features)
    np.testing.assert_array_equal(reviewed, features[:, [0, 0, 1]])
    expected = stored_network(STORED, "sounding_layers")(features[:, :117])
    np.testing.assert_allclose(migrated_outputs(STORED, "sounding", features), expected)


@pytest.mark.parametrize(
    ("name", "key", "inputs"),
    [("screen", "onset", 298), ("review", "review", 867), ("sounding", "sounding", 154)],
)
def test_the_networks_of_version_2_decide_as_they_did(name, key, inputs):
    path = ROOT / "tests/data/instrument-v2.json"
    features = np.random.default_rng(0).random((9, 1000))
    expected = stored_network(path, f"{key}_layers")(features[:, :inputs])
    np.testing.assert_allclose(migrated_outputs(path, name, features), expected)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:5000], "not JSON"),
        (lambda text: text.replace('"version": 1', '"version": 5'), "newer"),
        (lambda text: text.replace('"variances": [', '"variances": [-1, ', 1), "variances"),
        (lambda text: text.replace('"21": {', '"20": {'), "no kernel"),
        (lambda text: text.replace("[298, 192]", "[192, 298]"), "do not fit"),
        (lambda text: text.replace('"base64": "', '"base64": "!'), "damaged"),
        (lambda text: text + " " * (33 << 20), "at most"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: "{}", "not an instrument"),
    ],
)
def test_a_damaged_instrument_is_refused_by_name(tmp_path, damage, cause):
    (tmp_path / "bad.json").write_text(damage(STORED.read_text()))
    with pytest.raises(PitchpriorError, match=rf"bad\.json: .*{cause}"):
        Instrument.load(tmp_path / "bad.json")


def test_damaged_live_networks_are_refused_by_name(tmp_path):
    document = json.loads(GENERIC_FILE.read_text())
    document["spectral"]["live_layers"]["review"].pop()
    (tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(PitchpriorError, match=r"bad\.json: .*do not fit"):
        Listener(RATE, tmp_path / "bad.json")

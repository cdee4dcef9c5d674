import json
from base64 import b64decode

import numpy as np
import pytest

import pitchprior
from pitchprior import Instrument, Listener, PitchpriorError
from pitchprior.core.spectral_terms import ONSET_FEATURES, REVIEW_FEATURES, SOUNDING_FEATURES
from pitchprior.core.synthesis import render
from pitchprior.spectral.instrument import GENERIC_FILE
from pitchprior.spectral.network import Network
from support import DUET, RATE, ROOT, melody, note_f

STORED = ROOT / "tests/data/instrument-v1.json"


def test_the_stored_version_1_file_loads_whole_and_transcribes(tmp_path):
    """Never make this file again: it stands for the files that users keep."""
    instrument = Instrument.load(STORED)
    instrument.save(tmp_path / "again.json")
    old, new = (json.loads(path.read_text()) for path in (STORED, tmp_path / "again.json"))
    assert new["version"] == 2 and all(new[key] == old[key] for key in ("about", "kernels"))
    assert all(new["spectral"][k] == v for k, v in old["spectral"].items() if "layers" not in k)
    stored, saved = (
        pitchprior.transcribe(render(melody(4), 8, RATE), path, rate=RATE)
        for path in (STORED, tmp_path / "again.json")
    )
    assert stored == saved and note_f(melody(4), stored) > 95


def test_the_stored_version_2_file_is_saved_as_it_was_and_serves_both_engines(tmp_path):
    """Never make this file again either."""
    stored = ROOT / "tests/data/instrument-v2.json"
    Instrument.load(stored).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == stored.read_text()
    for engine in ("spectral", "waveform"):
        found = pitchprior.transcribe(render(DUET, 2, RATE), stored, rate=RATE, engine=engine)
        assert note_f(DUET, found) == 100


def test_migrated_networks_decide_as_they_did():
    def stored(name):
        entries = json.loads(STORED.read_text())["spectral"][name]
        arrays = (np.frombuffer(b64decode(e["base64"]), "<f2").reshape(e["shape"]) for e in entries)
        return Network(tuple(array.astype(np.float32) for array in arrays))

    terms, features = Instrument.load(STORED).spectral, np.random.default_rng(0).random((9, 900))
    features[:, 297] = np.arange(9) == 8  # the last candidate is of a kind that it never saw
    onset = Network(terms.onset_layers)(features[:, :ONSET_FEATURES])
    np.testing.assert_allclose(onset[:8], stored("onset_layers")(features[:8, :297]))
    assert onset[8, 0] < -50
    reviewed = Network(terms.review_layers)(features[:, :REVIEW_FEATURES])
    np.testing.assert_array_equal(reviewed, features[:, [0, 0, 1]])
    sounding = Network(terms.sounding_layers)(features[:, :SOUNDING_FEATURES])
    np.testing.assert_allclose(sounding, stored("sounding_layers")(features[:, :117]))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:5000], "not JSON"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "newer"),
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

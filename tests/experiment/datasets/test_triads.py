import pytest

from pitchprior.core.errors import PitchpriorError, PitchpriorWarning, UnavailableError
from pitchprior.experiment.datasets.triads import Triads
from studies import load_config
from support import DUET, ROOT, play


@pytest.fixture(autouse=True)
def only_the_mixture(tmp_path, monkeypatch):
    def fetch(self, file):
        if file != self.recording.mixture:
            raise UnavailableError("stem.wav: no mirror has it")
        return play(tmp_path / "mixture.wav", DUET)

    monkeypatch.setattr(Triads, "fetch", fetch)


def test_missing_stems_are_an_error_when_strict():
    with pytest.raises(PitchpriorError, match=r"stem\.wav.*download\.strict"):
        load_config(ROOT, {"download.strict": True}).data().load()


def test_the_papers_pair_is_c_and_e_in_their_slots_and_needs_no_stems():
    with pytest.warns(PitchpriorWarning, match="Separation is not scored"):
        dataset, truth = load_config(ROOT).data().load()
    assert dataset.name == "guitar" and not truth.stems
    pair = dataset.recordings[0].tests["pair"]
    assert (pair.pitches, pair.spans) == ([60, 64], [[0, 4], [6, 8]])

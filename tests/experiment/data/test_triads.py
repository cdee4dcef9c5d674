import pytest

from pitchprior.core.errors import PitchpriorError, PitchpriorWarning, UnavailableError
from pitchprior.experiment.config.specs import Triads
from pitchprior.experiment.data import triads
from studies import load_config
from support import DUET, ROOT, play


def test_missing_stems_are_an_error_when_strict_and_else_a_warning(tmp_path):
    params = load_config(ROOT).params
    recording = params.recordings["guitar"]

    def only_the_mixture(file):
        if file != recording.mixture:
            raise UnavailableError("stem.wav: no mirror has it")
        return play(tmp_path / "mixture.wav", DUET)

    arguments = ("guitar", Triads(params.protocol, recording), only_the_mixture)
    with pytest.raises(PitchpriorError, match=r"stem\.wav.*download\.strict"):
        triads.load(*arguments, strict=True)
    with pytest.warns(PitchpriorWarning, match="Separation is not scored"):
        dataset, truth = triads.load(*arguments, strict=False)
    assert not dataset.stand_in and not truth.stems


def test_the_papers_pair_is_c_and_e_in_their_slots(tmp_path):
    source = load_config(ROOT).data().source
    dataset, _ = triads.load("guitar", source, lambda _: play(tmp_path / "a.wav", DUET), True)
    pair = dataset.recordings[0].tests["pair"]
    assert (pair.pitches, pair.spans) == ([60, 64], [[0, 4], [6, 8]])

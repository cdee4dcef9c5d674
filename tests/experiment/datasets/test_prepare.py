import pytest

from studies import load_config


def test_noise_has_the_ratio_that_is_asked_for(study):
    clean, noisy = (
        load_config(study.folder, {"noise.snr_db": ratio}).data().prepare()[0].recordings[0].samples
        for ratio in (None, 20)
    )
    assert (noisy - clean).std() / clean.std() == pytest.approx(0.1, rel=0.02)

import numpy as np
import pytest

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.data.dataset import Sound
from pitchprior.experiment.data.isolation import self_contained
from support import DUET, RATE


def test_a_pitch_that_never_sounds_alone_is_named():
    sound = Sound("duet.wav", np.zeros(2 * RATE))
    assert self_contained(sound, DUET, "duet.csv").isolated == DUET[:2]
    with pytest.raises(PitchpriorError, match=r"duet\.csv: pitch 64 \(E4\) never sounds alone"):
        self_contained(sound, [DUET[0], *DUET[2:]], "duet.csv")

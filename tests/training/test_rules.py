from pkgutil import resolve_name
from unittest.mock import patch

import pytest

from pitchprior.training.rules import SWITCHES, composed_sets
from pitchprior.training.validation import mean_scores


@pytest.mark.parametrize("name", [name for name, _ in SWITCHES.values()])
def test_each_switch_names_what_the_engine_has(name):
    module, attribute = name.split(".")
    assert hasattr(resolve_name(f"pitchprior.spectral.{module}"), attribute)


@pytest.mark.slow
def test_a_switch_reaches_the_engine():
    sines = composed_sets()["low sines"][:2]
    name, stand_in = SWITCHES["onset candidates from the salience"]
    with patch(f"pitchprior.spectral.{name}", stand_in):
        without = mean_scores(sines)["note_f_measure"]
    assert mean_scores(sines)["note_f_measure"] > without + 10

import os

import pytest

from glue import load
from glue.passwords import concealed_override

URI = "https://ann:Zq9#x,K7@127.0.0.1"


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())


@pytest.mark.parametrize("value", [URI, f"'{URI}'"])
def test_an_override_reaches_the_job_but_not_hydras_record_of_it(study, value):
    config = load(study.folder, [concealed_override(f"tracking.uri={value}")])
    assert config.params.tracking.uri == URI and "Zq9" not in str(config.overrides)


def test_only_the_addresses_with_a_password_are_concealed():
    swept = concealed_override(f"tracking.uri={URI},sqlite:///a.db")
    assert swept.startswith("tracking.uri=${oc.env:") and swept.endswith("},sqlite:///a.db")
    for plain in ("own.audio=a:b@c.wav", "tracking.uri=null", "tracking.uri=", "-m"):
        assert concealed_override(plain) == plain

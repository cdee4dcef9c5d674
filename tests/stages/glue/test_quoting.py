import pytest

from glue.quoting import in_hydras_grammar


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("own.audio=a b/c-1.wav", "own.audio=a b/c-1.wav"),
        ("own.audio=a,b.wav", "own.audio='a,b.wav'"),
        ("out_dir=null", "out_dir=null"),
        ("learner=null", "~learner"),
        ("++model=sof", "model=sof"),
    ],
)
def test_only_what_hydra_would_refuse_is_translated(given, expected):
    assert in_hydras_grammar([given]) == [expected]

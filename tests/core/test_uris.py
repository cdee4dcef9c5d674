import pytest

from pitchprior.core.uris import redacted, redacted_cause


@pytest.mark.parametrize(
    ("uri", "shown"),
    [
        ("https://ann@lab:1/a#b?c@d@host:5/x", "https://***@host:5/x"),
        ("https://token@host", "https://***@host"),
        ("ann:a#b@host", "***@host"),
        (
            "postgresql://host:5/db?user=a&password=b@c",
            "postgresql://host:5/db?user=a&password=***",
        ),
    ],
)
def test_a_login_is_hidden_whatever_it_holds(uri, shown):
    assert redacted(uri) == shown


@pytest.mark.parametrize(
    "uri", ["sqlite:////a:b@c.db", "https://host/a@b", r"C:\a@b", "databricks"]
)
def test_an_address_without_a_login_is_shown_whole(uri):
    assert redacted(uri) == uri


def test_a_cause_is_withheld_only_if_it_would_show_a_part_of_the_password():
    uri = "http://ann:Zq9#xK7@host"
    assert redacted_cause(f"403 from {uri}/api", [uri]) == "403 from http://***@host/api"
    assert "zq9" not in redacted_cause("'zq9' is no port", [uri])

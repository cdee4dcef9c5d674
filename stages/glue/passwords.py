"""Hydra prints its config and saves it with the results, so it never gets a password."""

import os
import re
from itertools import count

from pitchprior.core.uris import redacted


def concealed(text: str) -> str | None:
    """For a URI with a password, a reference to an environment variable that now holds it."""
    if redacted(text) == text:
        return None
    names = (f"PITCHPRIOR_URI_{number}" for number in count(1))
    name = next(name for name in names if os.environ.setdefault(name, text) == text)
    return f"${{oc.env:{name}}}"


def concealed_override(argument: str) -> str:
    """`KEY.uri=URI` or `KEY.url=URI`, with each of its URIs concealed that has a password."""
    key, _, value = argument.partition("=")
    if not key.endswith((".uri", ".url")) or not value or "${oc.env:" in value:
        return argument
    uris = re.split(r""",(?=['"]?[\w+.-]+://)""", value)  # a sweep's
    unquoted = (re.sub(r"""^(['"])(.*)\1$""", r"\2", uri) for uri in uris)
    return f"{key}=" + ",".join(concealed(bare) or uri for bare, uri in zip(unquoted, uris))

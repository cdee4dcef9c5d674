"""Keeping the passwords of URIs out of messages and results.

A URI parser is of no use here: it ends the login at a `#`, `/` or `?` of the password.
"""

import re
from collections.abc import Iterable
from urllib.parse import unquote

_START = r"(?:(?<=://)|^(?=[\w.@%+-]+:[^/\\]))"  # the scheme may have been left out
_LOGIN = re.compile(rf"{_START}(?:[^\s/:]*:(?P<secret>.*)|[^\s/]+)(?=@)")
_SECRET_KEYS = "(?:passw(?:or)?d|pwd|token|secret|key|sig(?:nature)?|credentials?|odbc_connect)"
_OPTION = re.compile(rf"(://.*?[?&;][\w-]*{_SECRET_KEYS}=)(?P<secret>.+)", re.IGNORECASE)
_DELIMITERS = re.compile(r"""[:/?#\[\]@&;=\\\s'"]""")


def redacted(text: str) -> str:
    """Replace any login or secret query value with `***`, in a URI or in lines with one each."""
    return _LOGIN.sub("***", _OPTION.sub(r"\1***", text))


def redacted_cause(cause: str, uris: Iterable[str]) -> str:
    """Redact `uris` in a library's error message, or withhold it if a password would still show."""
    for uri in uris:
        for found in filter(None, (_LOGIN.search(uri), _OPTION.search(uri))):
            cause = cause.replace(found[0], "***")
            parts = filter(None, _DELIMITERS.split(unquote(found["secret"] or "").lower()))
            if any(part in unquote(cause).lower() for part in parts):
                return f"the message is hidden, as it shows part of the password of {redacted(uri)}"
    return cause


def escaping_advice(uri: str) -> str:
    """Return advice to escape the password of `uri` if a parser may misread it, or no text."""
    login = _LOGIN.search(uri)
    is_misread = login and re.search("[#/?@]", login["secret"] or "")
    return "In the password, write # / ? @ as %23 %2F %3F %40. " if is_misread else ""

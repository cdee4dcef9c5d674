"""Choosing a sound device or a MIDI port by its number or a part of its name."""

from collections.abc import Mapping

from pitchprior.core.errors import PitchpriorError


def chosen(
    wanted: str, names: Mapping[int, str], kind: str, host_apis: Mapping[int, str] | None = None
) -> int:
    """Return the number of the one device or port that `wanted` identifies.

    Args:
        wanted: a number, a name or a part of a name.
        names: the available names, by number.
        kind: what is being chosen, such as "MIDI port", for error messages.
        host_apis: each device's host API. If every match is on a different one, the matches count
            as one device, and the first is taken.
    """
    for matches in (
        lambda number, name: wanted in (str(number), name),
        lambda _, name: not wanted.isdigit() and wanted.casefold() in name.casefold(),
    ):
        found = [number for number, name in names.items() if matches(number, name)]
        if len(found) == 1 or (host_apis and len({host_apis[n] for n in found}) == len(found) > 1):
            return found[0]
        if found:
            listed = ", ".join(f"{number} ({names[number]})" for number in found)
            raise PitchpriorError(f"{wanted}: more than one {kind} matches. Choose from {listed}.")
    raise PitchpriorError(
        f"{wanted}: there is no such {kind}. Choose one from `pitchprior listen --list`."
    )

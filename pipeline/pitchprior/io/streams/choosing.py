"""A device or a port, by its number or a part of its name."""

from collections.abc import Mapping

from pitchprior.core.errors import PitchpriorError


def chosen(
    wanted: str, names: Mapping[int, str], kind: str, host_apis: Mapping[int, str] | None = None
) -> int:
    """The number of the one name that `wanted` picks.

    Args:
        wanted: a number, a name or a part of one.
        names: by number.
        kind: names the thing in an error.
        host_apis: by number. One match in each of several is one device, and the first is taken.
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
            raise PitchpriorError(f"{wanted}: it names more than one {kind}. Choose from {listed}.")
    raise PitchpriorError(
        f"{wanted}: there is no such {kind}. `pitchprior listen --list` shows those that there are."
    )

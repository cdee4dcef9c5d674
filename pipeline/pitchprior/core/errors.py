"""What users are told when something is wrong."""


class PitchpriorError(Exception):
    """A failure that the user can fix. The message names the file, the cause and a remedy."""


class PitchpriorWarning(UserWarning):
    """The work went on, but the user should know how."""


class UnavailableError(PitchpriorError):
    """A data set or a program cannot be had here. A sweep leaves it out, and goes on."""


class DivergedError(ValueError):
    """A fit gave numbers that no kernel can have."""

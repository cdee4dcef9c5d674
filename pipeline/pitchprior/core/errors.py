"""The errors and warnings that pitchprior raises."""


class PitchpriorError(Exception):
    """A failure that the user can fix. The message names the file, the cause and a remedy."""


class PitchpriorWarning(UserWarning):
    """A problem that did not stop the work, but may affect its result."""


class UnavailableError(PitchpriorError):
    """A data set or a program is not available on this machine. A sweep skips it and continues."""


class DivergedError(ValueError):
    """A fit produced invalid kernel parameters, such as NaN or a negative variance."""

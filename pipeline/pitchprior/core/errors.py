"""What users are told when something is wrong."""


class PitchpriorError(Exception):
    """A failure that the user can fix. The message names the file, the cause and a remedy."""


class PitchpriorWarning(UserWarning):
    """The work went on, but the user should know how."""

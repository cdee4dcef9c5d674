"""Tell the user to migrate an old study. Its scripts import this before any removed module."""

raise SystemExit(
    "error: this folder was laid out by an earlier release. "
    "Run `pitchprior reproduce` in it once, which brings it up to date."
)

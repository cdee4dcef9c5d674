"""The scripts of a study folder of an earlier layout import this module before any that is gone."""

raise SystemExit(
    "error: this folder was laid out by an earlier release. "
    "Run `pitchprior reproduce` in it once, which brings it up to date."
)

"""Running and comparing cells, each a data set, a learner and a model.

No Hydra or DVC is imported.
"""

OLD_LAYOUT = (
    "error: this folder was laid out by an earlier release. "
    "Run `pitchprior reproduce` in it once, which brings it up to date."
)


def __getattr__(name: str) -> object:
    if name == "store":  # the first thing that the scripts of a first-layout study folder import
        raise SystemExit(OLD_LAYOUT)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

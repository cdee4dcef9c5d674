"""What the stages in pieces/ run: `python -m pitchprior.pieces STAGE [SET]`."""

import sys
from pathlib import Path

from pitchprior.core.console import plain_messages, progress
from pitchprior.core.threads import parallel_map
from pitchprior.experiment.config import read_params
from pitchprior.pieces import steps


def build_generic(
    soundfonts: list[str], performances: int, synthesisers: int, duration_s: float, steps: int
) -> None:
    from pitchprior.generic.build import build
    from pitchprior.generic.soundfonts import performance
    from pitchprior.generic.synthesiser import synthesised

    fonts = [Path(font) for font in soundfonts]
    rendered = parallel_map(lambda seed: performance(seed, fonts, duration_s), range(performances))
    clips = list(progress(rendered, "render", performances))
    clips += parallel_map(lambda seed: synthesised(seed, duration_s / 2), range(synthesisers))
    build(clips, steps).save(Path("artifacts", "generic.json"))


def main(stage: str, *arguments: str) -> None:
    params = read_params(Path("pieces", "params.yaml"))
    if stage == "generic":
        build_generic(**params["generic"])
    elif stage == "report":
        from pitchprior.pieces.results import report

        report(params["sets"])
    else:
        getattr(steps, stage)(*arguments)


with plain_messages():
    main(*sys.argv[1:])

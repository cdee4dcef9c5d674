"""From a section of params.yaml to the label reader's options."""

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.sections import LabelKeys
from pitchprior.io.labelling.options import LabelOptions


def label_options(keys: LabelKeys, section: str) -> LabelOptions:
    """Errors will name the keys under `section`, such as "datasets.recital"."""
    values = keys.model_dump(include=set(LabelKeys.model_fields))
    try:
        return LabelOptions(**values, prefix=f"{section}.")
    except PitchpriorError as error:
        raise PitchpriorError(f"params.yaml, under {section}: {error}") from error

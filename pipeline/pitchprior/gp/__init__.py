"""The paper's model as GPflow classes. This is the only package that imports TensorFlow."""

import os
import warnings

from pitchprior.core.console import muted_stderr

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
with muted_stderr(), warnings.catch_warnings(action="ignore"):
    import tensorflow as tf

    tf.get_logger().setLevel("ERROR")
    tf.config.list_physical_devices()  # the search for a GPU prints even when told not to

    from pitchprior.gp.inducing import PartialStates
    from pitchprior.gp.kernels import MaternSpectralMixture
    from pitchprior.gp.likelihoods import (
        ModulatedLikelihood,
        SigmoidLikelihood,
        SoftmaxLikelihood,
    )
    from pitchprior.gp.model import ModulatedGP

__all__ = [
    "MaternSpectralMixture",
    "ModulatedGP",
    "ModulatedLikelihood",
    "PartialStates",
    "SigmoidLikelihood",
    "SoftmaxLikelihood",
]

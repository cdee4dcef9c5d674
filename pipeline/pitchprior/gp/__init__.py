"""The paper's model as GPflow classes. This is the only package that imports TensorFlow."""

import os
import warnings
from contextlib import suppress

from pitchprior.core.console import muted_stderr
from pitchprior.core.threads import thread_count

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
with muted_stderr(), warnings.catch_warnings(action="ignore"):
    import tensorflow as tf

    tf.get_logger().setLevel("ERROR")
    if "OMP_NUM_THREADS" in os.environ:  # TensorFlow ignores this variable and uses every core
        with suppress(RuntimeError):  # the caller has started TensorFlow already
            tf.config.threading.set_intra_op_parallelism_threads(thread_count())
            tf.config.threading.set_inter_op_parallelism_threads(thread_count())
    tf.config.list_physical_devices()  # done here, since the GPU search ignores the log level

    from pitchprior.gp.inducing import PartialStates
    from pitchprior.gp.kernels import MaternSpectralMixture
    from pitchprior.gp.likelihoods import (
        ElementwiseLikelihood,
        ModulatedLikelihood,
        SigmoidLikelihood,
        SoftmaxLikelihood,
    )
    from pitchprior.gp.model import ModulatedGP

__all__ = [
    "ElementwiseLikelihood",
    "MaternSpectralMixture",
    "ModulatedGP",
    "ModulatedLikelihood",
    "PartialStates",
    "SigmoidLikelihood",
    "SoftmaxLikelihood",
]

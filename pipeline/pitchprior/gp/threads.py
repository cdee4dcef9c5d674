"""TensorFlow on one thread per operation, for the fits that pitchprior runs itself."""

from contextlib import suppress

import tensorflow as tf


def use_one_thread_per_operation() -> None:
    """Then the order of a sum, and so its rounding, does not depend on the number of cores.

    That matters, because L-BFGS turns rounding into different notes. Windows share the cores.
    """
    with suppress(RuntimeError):  # the caller has started TensorFlow already
        tf.config.threading.set_intra_op_parallelism_threads(1)

"""Polyphonic pitch detection with Gaussian-process priors learnt from the instrument."""

__version__ = "0.1.0"
from pitchprior.core.kernel import Kernel

# @package _global_
# How much do the kernels help the spectral engine? Each system is calibrated separately, so that
# its networks are fine-tuned on its own templates.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data: piano-close,piano-ambient,piano-notes,quartet
      system: without_kernels,kernels_alone,kernels_as_prior
study:
  plot: systems

# @package _global_
# The paper's model on whole pieces, over all 88 pitches, without the spectral engine.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      system: sig,sig_refined,sig_untrained,sig_untrained_refined
      data: piano-close,quartet,violin
study:
  plot: systems

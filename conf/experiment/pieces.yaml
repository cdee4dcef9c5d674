# @package _global_
# Whole pieces: the baselines, and the spectral engine with its parts added one by one.
# Each system is a file in conf/system.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data: piano-close,piano-ambient,piano-notes,quartet,solo,guitarset,voice,singers,flute,violin
      system: basic_pitch,harmonica,nmf,generic,kernels,decays,residual,decision,duration,calibrated,live_generic,live
study:
  plot: systems

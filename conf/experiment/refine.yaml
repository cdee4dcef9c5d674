# @package _global_
# Can the kernels be learnt from the chords themselves, with no isolated note?
defaults:
  - override /model: sig
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data: chords-piano,chords-guitar,chords-cello,chords-saxophone
      waveform.refine_rounds: 0,4
      learner: untrained,tm,ml,fl
study:
  plot: ranking
  sources: false

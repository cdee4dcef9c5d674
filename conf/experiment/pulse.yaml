# @package _global_
# Does an activation prior that expects the beat find more notes? The chords are at 120 BPM.
defaults:
  - override /learner: fl
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data: chords-piano,chords-guitar,chords-cello,chords-saxophone
      system: no_pulse,right_pulse,wrong_pulse
chords:
  bpm: 120.0
study:
  plot: ranking
  sources: false

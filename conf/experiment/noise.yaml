# @package _global_
# How much white noise does each learner tolerate? The training notes are noisy too.
defaults:
  - override /model: sig_all
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      noise.snr_db: 40,30,20,10,5,0,-5
      learner: tm,ml,fl
study:
  label: Signal-to-noise ratio (dB)

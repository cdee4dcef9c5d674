# @package _global_
# How much does TM lose by assuming the nominal pitch? The recording is 90 cents flat.
defaults:
  - override /learner: tm
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      learners.tm.fundamental: nominal,measured
      model: sig,sof,loo
study:
  label: TM's fundamental

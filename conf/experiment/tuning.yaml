# @package _global_
# What does TM lose at the nominal pitch, which the recording is 90 cents below?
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

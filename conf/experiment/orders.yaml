# @package _global_
# Do smoother Matérn envelopes help?
defaults:
  - override /model: sig_all
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      study.value: 0.5,1.5,2.5
      learner: tm,ml,fl
study:
  value: 0.5
  label: Matérn order
learners:
  tm:
    order: ${study.value}
  ml:
    order: ${study.value}
  fl:
    order: ${study.value}

# For stages/run.py. Values belong in params.yaml: DVC cannot see any that are kept here.
defaults:
  - params
  - _self_
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

hydra:
  searchpath: ["file://${oc.env:PITCHPRIOR_ROOT}"]
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}  # to the microsecond, as jobs may start together
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}
  callbacks:
    sweep: {_target_: sweep_callback.SweepCallback}

# For stages/run.py. Values belong in params.yaml: DVC cannot see any that are kept here.
defaults:
  - params  # params.yaml, as stages/hydra_glue.py has read it
  - _self_
  - recipe: ours
  - system: null
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

hydra:
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}  # to the microsecond, as jobs may start together
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}
  callbacks:
    sweep: {_target_: sweep_callback.SweepCallback}

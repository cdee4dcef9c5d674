# The Hydra config of stages/run.py. Each job gets an output folder, and each sweep a summary table.
defaults:
  - config
  - _self_

hydra:
  output_subdir: .hydra
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}
  callbacks:
    sweep: {_target_: glue.sweeps.SweepCallback}

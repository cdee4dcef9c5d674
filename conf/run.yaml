# The config of stages/run.py: each job gets a folder, and a sweep gets a table.
defaults:
  - config
  - _self_

hydra:
  output_subdir: .hydra
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}
  callbacks:
    sweep: {_target_: glue.sweeps.SweepCallback}

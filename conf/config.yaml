# The config of every script in stages/. Values belong in params.yaml, where DVC tracks them.
defaults:
  - learner: fl
  - model: sig
  - data: guitar
  - params  # params.yaml, whose keys `data`, `learner` and `model` choose again from those three
  - grid
  - optional for_data: ${data}  # conf/whole_pieces.yaml, for a set of whole pieces
  - _self_
  - recipe: ours
  - system: null
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

hydra:  # a stage's outputs are DVC's, so Hydra keeps no folder for it
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}  # to the microsecond, as jobs may start together

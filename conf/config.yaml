# The Hydra config of every script in stages/. Put values in params.yaml, where DVC tracks them.
defaults:
  - learner: fl
  - model: sig
  - data: guitar
  - params  # params.yaml; its keys `data`, `learner` and `model` override the three choices above
  - grid
  - optional for_data: ${data}  # loads conf/whole_pieces.yaml if the data set is of whole pieces
  - _self_
  - recipe: ours
  - system: null
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

hydra:  # DVC manages a stage's outputs, so Hydra creates no folder for them
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S_%f}  # to the microsecond, as jobs may start together

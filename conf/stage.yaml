# For DVC's stages. Values belong in params.yaml: DVC cannot see any that are kept here.
defaults:
  - params
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none
  - _self_

hydra:
  searchpath: ["file://${oc.env:PITCHPRIOR_ROOT}"]
  run: {dir: .}
  output_subdir: null

# @package _global_
# params.yaml as it stands.
grid: {models: null}  # every one of `models`

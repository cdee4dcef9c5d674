# @package _global_
# Our settings, which are the values in params.yaml.
grid: {models: null}  # null runs every entry of `models`

# @package _global_
# params.yaml as it stands.

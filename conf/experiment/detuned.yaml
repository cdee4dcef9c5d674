# @package _global_
# The experiment `refine` with every pitch out of tune, so that there is more to learn.
defaults:
  - refine
  - _self_
chords:
  detune_cents: 40.0

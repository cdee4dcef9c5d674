# @package _global_
# The same on instruments whose every note is out of tune, where learning has more to find.
defaults:
  - refine
  - _self_
chords:
  detune_cents: 40.0

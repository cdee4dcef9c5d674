# @package _global_
# What replaces params.yaml's values on a set of whole pieces, where any of 88 keys may sound.
# They were chosen on calibration pieces. A recipe and the command line prevail over them.
waveform:
  most_sources: 28       # fewer lose a pedalled piano's notes, and more only cost time
  window_s: 1.0          # short, so that few keys sound in each
  start_frame_s: 0.096   # tells neighbouring bass keys apart
  sweeps: 2              # more hardly change F
  component_steps: 4
  activation_mean: -5.0  # silence is the rule
  activation_variance: 1.0
  noise_floor_db: -40.0
  line_cents: 3.0        # a wider line takes the neighbouring keys' sound
  weight_power: 0.4
decision:
  reads: regression

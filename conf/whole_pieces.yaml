# @package _global_
# Values that replace those of params.yaml on whole pieces, where any of 88 pitches may sound.
# They were chosen on calibration pieces. A recipe and the command line take precedence over them.
waveform:
  most_sources: 28       # fewer miss notes of a pedalled piano, and more only take time
  window_s: 1.0          # short, so that few pitches sound in each window
  start_frame_s: 0.096   # long enough to resolve neighbouring bass notes
  sweeps: 2              # more hardly change the F-measure
  component_steps: 4
  activation_mean: -5.0  # a pitch is silent by default
  activation_variance: 1.0
  noise_floor_db: -40.0
  line_cents: 3.0        # wider spectral peaks would absorb the neighbouring pitches
  weight_power: 0.4
decision:
  reads: regression

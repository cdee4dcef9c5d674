"""The waveform engine: variational inference in the paper's model, without TensorFlow."""

"""The paper's three learners. Each fits a Matérn spectral mixture kernel to one isolated note.

A learner is a function `learn(samples, rate, pitch, **options) -> Kernel`. It gets the mono audio,
its sample rate in Hz and its MIDI pitch. docs/extending.md shows how to add one.
"""

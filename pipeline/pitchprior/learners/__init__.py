"""The paper's three learners. Each turns one isolated note into a kernel.

A learner is a function `learn(samples, rate, pitch, **options) -> Kernel`. It gets the mono note,
its rate in Hz and its MIDI pitch. docs/extending.md shows how to add one.
"""

# The chord test on a cello: kernels from one take of nine pitches, and chords from another.
_target_: pitchprior.experiment.datasets.chords.ChordTest
seeds: ${chords.seeds}
duration_s: ${chords.duration_s}

# The paper's recording: C, E and G on an electric guitar, alone and in chords.
_target_: pitchprior.experiment.datasets.triads.Triads
protocol: ${protocol}
recording: ${recordings.guitar}

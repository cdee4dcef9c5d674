# The paper's sequence of notes, on a piano.
_target_: pitchprior.experiment.datasets.triads.Triads
protocol: ${protocol}
recording: ${recordings.piano}

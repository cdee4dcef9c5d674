# The paper's sequence of notes, on a piano.
_target_: pitchprior.experiment.config.specs.Triads
protocol: ${protocol}
recording: ${recordings.piano}

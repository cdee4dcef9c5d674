# SIG among the spectral engine's candidates: `pitchprior transcribe --engine waveform`.
_target_: pitchprior.experiment.models.keyboard.KeyboardModel

# The spectral engine's notes, with sources separated by SIG: `pitchprior transcribe --engine waveform`.
_target_: pitchprior.experiment.models.keyboard.KeyboardModel

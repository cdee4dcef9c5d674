# A recording of your own, with its labels.
_target_: pitchprior.experiment.datasets.own.OwnRecording
audio: ${own.audio}
labels: ${own.labels}
notes: ${own.notes}
pitch_unit: ${own.pitch_unit}
time_unit: ${own.time_unit}
columns: ${own.columns}
annotation: ${own.annotation}
pedal: ${own.pedal}
check_labels: ${own.check_labels}

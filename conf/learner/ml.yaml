# ML: maximum marginal likelihood of the waveform, starting from TM.
_target_: pitchprior.experiment.KernelLearner
learn: pitchprior.learners.ml.learn
partials: ${learners.ml.partials}
order: ${learners.ml.order}
decay: ${learners.ml.decay}
segment_s: ${learners.ml.segment_s}
iterations: ${learners.ml.iterations}
tolerance: ${learners.ml.tolerance}
fundamental: ${learners.ml.fundamental}

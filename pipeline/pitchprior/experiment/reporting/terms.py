"""Definitions that are printed under tables, for a reader who has not read the paper."""

FRAME_F = "Frame F is the F-measure of the detected pitches in frames of 10 ms."
NOTE_F = "Note F is the F-measure of whole notes, matched by pitch and by onset within 50 ms."
METHOD = "A method is a model with a learner, such as SIG-FL."
MODELS = (
    "A model infers when each pitch sounds: SIG with one sigmoid per pitch, SOF with a softmax "
    "over the pitches, and LOO (leave one out) with each pitch against all the others."
)
LEARNERS = (
    "A learner fits each pitch's Gaussian-process kernel to one isolated note: TM by manual "
    "tuning, ML by marginal likelihood, and FL in the frequency domain."
)
RUNS = (
    "The authors' solver magnifies rounding errors, so it is run repeatedly, from starts that "
    "differ only in their last bits. Frame F is then the median over the runs."
)
PAIRED = "Brackets hold the 95 % interval of a difference, from a paired bootstrap."

"""The spectral engine: supervised NMF of a spectrogram, and small networks that read the result.

From audio to notes: `recording` → `bands` → `nmf` → `feature_maps` → `onsets` → `sounding` →
`offsets`. `decode` joins the last three, and `transcribe` runs it all. `live` is the causal form.
"""

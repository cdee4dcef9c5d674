"""The spectral engine: supervised NMF of a spectrogram, and small networks that read the result.

Audio becomes notes through `recording` → `bands` → `nmf` → `feature_maps` → `onsets` → `sounding` →
`offsets`. `decode` joins the last three, and `transcribe` runs everything. `live` is the causal
form.

Terms used throughout the package:

- A key is one of the 88 piano keys, and its row is its index from A0. A frame is 20 ms.
- A place is a (frame, row) pair at which a network is evaluated.
- The screening network (`screen`) filters onset candidates, the onset network (`review`) scores
  those that pass, and the frame network (`sounding`) finds the offsets.
"""

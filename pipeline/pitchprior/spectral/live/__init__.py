"""The spectral engine run causally: the same templates and NMF, on windows that end now.

These steps differ from the offline engine, which looks ahead:

- Spectra: A 128 ms window that peaks 13 ms ago is added, with its prediction error: the part that
  steady partials, extrapolated from 40 ms ago, do not explain. It reveals a new note under old
  ones.
- Rate and tuning: Nothing is resampled, which would add delay. The windows' lengths are scaled
  instead, so their bins keep their frequencies. The tuning is measured five times a second.
- Loudness: The level is the peak of the last 0.8 s, with a floor from the last 30 s.
- Onsets: At each frame, the screening network looks for an onset in the last 0.3 s on every key.
  The onset network gives each candidate a probability, a time and an expected loudness. A more
  recent onset needs a higher probability, so clear notes come at once and uncertain ones wait.
- Offsets: The frame network gives the odds that a note has ended, and when.
- Hum: Hum is cancelled once it is detected, and its harmonics are left out of the tuning.
- The channel response, reverberation and monophony are not measured. Velocity follows the loudness
  that the onset network expects.
- Adaptation: Every 1.5 s, the templates are fitted to the notes that were just found.
"""

"""The spectral engine run causally: the same templates and fit, on windows that end now.

What looks ahead in a transcription is replaced:

- Spectra: Also a 128 ms window that peaks 13 ms before now, and its prediction error: what steady
  partials, with their phases run on from 40 ms ago, would not have given. That shows a new note
  under old ones.
- Rate and tuning: Nothing is resampled, which would cost delay. A window's length in samples is
  scaled by both, so its bins keep their frequencies. The tuning is measured five times a second.
- Loudness: The peak of the last 0.8 s, with a floor from the last 30 s.
- Onsets: A network screens every key for an onset in the last 0.3 s, at each frame. A second
  reviews each candidate on what has come since, and gives a probability, a time and the coming
  loudness. The younger the onset, the surer it must be, so clear notes come at once and doubtful
  ones wait.
- Ends: A third network gives the odds that a note has ended, and when.
- Hum: It is cancelled from the moment that it is found, and its harmonics have no say in the
  tuning.
- Colour, reverberation, line and velocity: None of these is measured. Velocity follows the loudness
  that the review expects.
- Adaptation: Every 1.5 s, the templates are fitted to the notes that were just found.
"""

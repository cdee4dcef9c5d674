sets: [piano-close, piano-ambient, piano-notes, quartet]  # files.csv lists their files

generic:
  soundfonts:  # where Debian's packages put them
    - /usr/share/sounds/sf2/FluidR3_GM.sf2
    - /usr/share/sounds/sf2/TimGM6mb.sf2
    - /usr/share/sounds/sf3/MuseScore_General_Lite.sf3
  performances: 108  # each on a random instrument, in a random room
  synthesisers: 24   # additive tones, for half the duration
  duration_s: 80
  steps: 14000       # of Adam, for each network

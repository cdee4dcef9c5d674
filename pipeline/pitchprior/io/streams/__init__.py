"""Live audio input and MIDI output. Each device library is imported only when it is used."""

"""Audio as it comes, and MIDI as it goes. A library is imported only when it is used."""

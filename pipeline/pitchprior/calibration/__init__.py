"""Learning an instrument from recordings of it."""

"""One HTML file on which to see, hear and correct the notes of a recording."""

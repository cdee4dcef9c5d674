"""The building blocks of data sets: audio and label types, their checks, and downloads."""

"""Readers and writers for audio, labels and live streams. docs/formats.md describes them."""

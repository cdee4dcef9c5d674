"""Readers and writers of audio and labels."""

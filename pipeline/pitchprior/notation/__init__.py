"""From notes to beats, bars and a score. It knows nothing of audio."""

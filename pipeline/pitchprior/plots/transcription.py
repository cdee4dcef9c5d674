"""A plot of transcribed notes over the recording's spectrogram."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from pitchprior.core.arrays import decibels
from pitchprior.core.audio import Audio
from pitchprior.core.console import printable
from pitchprior.core.notes import Note, hz_to_pitch, pitch_name
from pitchprior.plots.style import COLOURS, panels
from pitchprior.spectral.bands import BAND_HZ, HOP, LONG, spectrogram

_COLUMNS, _RANGE_DB = 6000, 55
_ROW_S, _MAX_ROWS = 40, 8
_BLOCK = 1000 * HOP
_STEP = 0.2  # semitones


def transcription_figure(
    audio: Audio, notes: Sequence[Note], title: str, start_s: float = 0.0
) -> Figure:
    """Draw `notes` as boxes over the spectrogram from `start_s` on, in several rows if long."""
    low = min((note.pitch for note in notes), default=48) - 3
    high = max((note.pitch for note in notes), default=72) + 13
    bands = np.interp(
        np.arange(low, high, _STEP), [hz_to_pitch(hz) for hz in BAND_HZ], range(len(BAND_HZ))
    )
    every = 1 + int(len(audio) / HOP) // _COLUMNS
    blocks = []
    for start in range(0, len(audio), _BLOCK):
        stop = min(start + _BLOCK, len(audio)) - 1
        long = spectrogram(audio.read(start - LONG // 2, stop + LONG // 2)).long
        blocks.append(long[::every, bands.round().astype(int)])
    level = decibels((np.vstack(blocks) / (audio.peak or 1)).T ** 2)
    top = level.max(initial=-60)

    rows = min(int(np.ceil(audio.duration / _ROW_S)), _MAX_ROWS)
    figure, axes = panels(rows, 1, 0.8 + 3 * rows)
    figure.set_figwidth(14)
    corners = [_box(note) for note in notes]
    octaves = [pitch for pitch in range(low, high) if pitch % 12 == 0]
    for row, each in enumerate(axes.flat):
        extent = (start_s, start_s + audio.duration, low - _STEP / 2, high - _STEP / 2)
        options = {"cmap": "Greys", "vmin": top - _RANGE_DB, "vmax": top, "extent": extent}
        if level.size:
            each.imshow(level, origin="lower", aspect="auto", **options)
        each.add_collection(
            PolyCollection(corners, facecolors="none", edgecolors=COLOURS[1], lw=0.7)
        )
        each.set(xlim=start_s + np.array([row, row + 1]) * audio.duration / rows, ylim=(low, high))
        each.set_yticks(octaves, map(pitch_name, octaves))
    axes[0, 0].set_title(printable(title), loc="left", parse_math=False)
    axes[-1, 0].set_xlabel("Time (s)")
    return figure


def _box(note: Note) -> list[tuple[float, float]]:
    low, high = note.pitch - 0.5, note.pitch + 0.5
    return [(note.start, low), (note.end, low), (note.end, high), (note.start, high)]

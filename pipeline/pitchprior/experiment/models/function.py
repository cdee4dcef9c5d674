"""A model made from a user's own transcription function."""

from collections.abc import Iterator

from pitchprior.core.audio import RATE
from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.experiment.config.plugins import FunctionPlugin, PluginError
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.waveform.run_settings import run_settings
from pitchprior.waveform.settings import DecisionSettings, WaveformSettings


class FunctionModel(Model, FunctionPlugin):
    """A model that wraps a function `transcribe(samples, rate, instrument, **options)`.

    The function gets one recording and its rate in Hz, and returns a list of `Note`.

    Attributes:
        transcribe: the function's name, as `module.function` or `folder/file.py:function`. Every
            other key of the config entry is passed to the function as an option.
        test: "whole" for all pitches, or "pair" for the paper's test on two pitches.
        waveform: the settings that `pitchprior.infer` uses inside the function.
        decision: the settings that the posterior's `notes` method uses inside the function.
    """

    function_field, function_inputs = "transcribe", 3
    transcribe: str
    waveform: WaveformSettings
    decision: DecisionSettings

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterator[Estimate]:
        """Call the function on each recording, and yield its notes."""
        used = {"model_options": self.recorded(self._keywords)} if self._keywords else {}
        for recording in dataset.recordings:
            with run_settings(self.waveform, self.decision) as run:
                notes = list(self.call(recording.samples.copy(), RATE, instrument) or ())
            read = {section: self.options()[section] for section in run.read}
            if not all(isinstance(note, Note) and 0 <= note.start < note.end for note in notes):
                raise PluginError(f"{self._file}: return Notes that start before they end.")
            yield Estimate(self.looked_for(recording, notes), used | read)

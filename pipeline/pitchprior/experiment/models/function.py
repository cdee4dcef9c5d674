"""Any other method of the user's."""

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
    """A model around a function `transcribe(samples, rate, instrument, **options) -> list[Note]`.

    Attributes:
        transcribe: its name, as `module.function` or `folder/file.py:function`. Every other key
            of the entry is one of its options.
        test: "whole", or the paper's "pair" of pitches.
        waveform: the section of params.yaml that `pitchprior.infer` follows within the function.
        decision: likewise, for the `notes` of its posterior.
    """

    function_field, function_inputs = "transcribe", 3
    transcribe: str
    waveform: WaveformSettings
    decision: DecisionSettings

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterator[Estimate]:
        """Call the function on each recording."""
        used = {"model_options": self.recorded(self._keywords)} if self._keywords else {}
        for recording in dataset.recordings:
            with run_settings(self.waveform, self.decision) as run:
                notes = list(self.call(recording.samples.copy(), RATE, instrument) or ())
            read = {section: self.options()[section] for section in run.read}
            if not all(isinstance(note, Note) and 0 <= note.start < note.end for note in notes):
                raise PluginError(f"{self._file}: return Notes that start before they end.")
            yield Estimate(self.looked_for(recording, notes), used | read)

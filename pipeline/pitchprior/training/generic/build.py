"""Build the generic instrument: templates averaged over many instruments, and its networks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.augment import transposed
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.networks.examples import TrainingClip
from pitchprior.calibration.networks.live import train_live
from pitchprior.calibration.networks.perceptron import AdamSettings
from pitchprior.calibration.partial_basis import PartialBasis
from pitchprior.calibration.template_fit import kernels_of
from pitchprior.core.audio import RATE
from pitchprior.core.instrument import Instrument
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import side_by_side
from pitchprior.spectral.bands import BAND_HZ, BUMPS, spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.equaliser import colouring, equalising_gain
from pitchprior.spectral.instrument import spectral_instrument, spectral_terms
from pitchprior.spectral.refit import LabelledFit
from pitchprior.spectral.series import PartialSeries
from pitchprior.spectral.templates import Templates, unit_sum
from pitchprior.training.generic.devices import filtered, in_a_hall, through_a_phone
from pitchprior.training.generic.networks import train_live_screen, train_onsets, train_sounding
from pitchprior.training.generic.percussion import with_percussion
from pitchprior.training.generic.performances import FittedPerformance

# By MIDI pitch. About a third of a piano's, as a compromise with harmonic instruments.
_INHARMONICITY = {21: 1e-4, 45: 6e-5, 60: 1.5e-4, 84: 1e-3, 108: 4e-3}
_SERIES = PartialSeries(
    np.zeros(len(KEYS)),
    np.exp(np.interp(KEYS, list(_INHARMONICITY), np.log(list(_INHARMONICITY.values())))),
)
# The screening and live networks take more examples per clip, so they get this share of the copies.
_FEWER_COPIES, _LIVE_COPIES = 0.35, 0.5
_SCREENED = 0.36  # the share of clips for a screening network, which samples every candidate
_PERCUSSION, _PHONES, _HALLS = 0.06, 0.15, 0.08  # shares of the augmented copies
_SOUNDING_COPIES, _SOUNDING_HALLS = 0.7, 0.4  # a hall hides a note's end far more than its start
_SOURCE = (
    "soundfonts, synthesis, speech from Flite and eSpeak NG, "
    "single notes by MTG (CC BY 4.0), FreePats, Karoryfer, Versilian "
    "Studios and sfzinstruments (CC0), songs from SingReal (Schwabe, Murgul and Heizmann), "
    "and a violin piece by MinJi Kim (CC BY 3.0) with labels from the Bach Violin Dataset"
)
_GENERIC, _HALF_ADAPTED, _CALIBRATED = range(3)  # the templates that a clip may be given
_KIND_SHARES = (0.3, 0.45, 0.25)
_EXCERPT_S = 10  # the channel response is measured on this much of a clip


def build_onsets(
    performances: Sequence[Path], steps: int, augmented_copies: int = 0, seed: int = 0
) -> Instrument:
    """Average the performances' templates, and train every network but the offline frame network.

    Args:
        performances: files from `render_performances`, on as many instruments as possible.
        steps: the number of Adam steps for each of the main onset networks.
        augmented_copies: the transposed, reverberated copies of each clip, for the onset network.
        seed: the seed of the initial weights, the batches and the augmentation.
    """
    basis = PartialBasis(_SERIES.frequencies())
    mean_weights = np.asarray(sum(FittedPerformance.load(path).weights for path in performances))
    generic = Templates(basis.partial_hz, basis.compose(mean_weights))
    clips, adam = partial(_clips, performances, generic, seed), _adam(steps, seed)
    offline, live = side_by_side(
        lambda: train_onsets(
            clips(_FEWER_COPIES * augmented_copies, _SCREENED), clips(augmented_copies), adam
        ),
        lambda: train_live(
            clips(_LIVE_COPIES * augmented_copies, live=True),
            train_live_screen(clips(0, _SCREENED, live=True), adam),
            adam,
        ),
    )
    instrument = Instrument(kernels_of(generic), {"source": _SOURCE})
    terms = spectral_terms(instrument, _SERIES, generic.spectra, offline, live, heard=[])
    return replace(instrument, spectral=terms)


def with_ends(
    instrument: Instrument, performances: Sequence[Path], steps: int, seed: int = 0
) -> Instrument:
    """Add the frame network, which finds note offsets, to the result of `build_onsets`."""
    built, terms = spectral_instrument(instrument), instrument.spectral
    assert terms
    clips = _clips(performances, built.templates, seed, _SOUNDING_COPIES, halls=_SOUNDING_HALLS)
    layers = {"sounding": train_sounding(clips, built.networks, _adam(steps, seed)).layers}
    return replace(instrument, spectral=replace(terms, layers=terms.layers | layers))


def _adam(steps: int, seed: int) -> AdamSettings:
    return AdamSettings(steps, learning_rate=2e-3, weight_decay=0.1, seed=seed)


def _clips(
    performances: Sequence[Path],
    generic: Templates,
    seed: int,
    copies: float,
    share: float = 1,
    halls: float = _HALLS,
    live: bool = False,
) -> Iterator[TrainingClip]:
    """Yield a random `share` of the clips, each followed by `copies` augmented ones on average."""
    for number, path in enumerate(performances):
        performance = FittedPerformance.load(path)
        for index, clip in enumerate(performance.clips):
            random = np.random.default_rng([seed, number, index])
            if random.random() > share:
                continue
            for copy in range(1 + int(copies + random.random())):
                heard = augmented(random, clip, halls) if copy else clip
                own = performance.held_out[index] if performance.held_out else None
                yield with_templates(random, heard, own, generic, equalise=not live)


def augmented(random: Generator, clip: Clip, halls: float = _HALLS) -> Clip:
    """Transpose `clip` and put it in another room, which is a hall with probability `halls`."""
    clip = transposed(clip, int(random.choice([-3, -2, -1, 1, 2, 3])))
    samples = (with_percussion(random, clip) if random.random() < _PERCUSSION else clip).samples
    if random.random() < halls:
        samples = in_a_hall(random, samples)
    samples = in_a_room(random, samples, random.choice([0, 0.5]))
    if random.random() < _PHONES:
        samples = through_a_phone(random, samples, codecs=0)
    return Clip(samples, clip.notes).normalised()


def with_templates(
    random: Generator, clip: Clip, own: Templates | None, generic: Templates, equalise: bool
) -> TrainingClip:
    """Pair `clip` with generic, half-adapted or calibrated templates: the networks must serve all.

    `own` are templates fitted to the performance's other clips. With `equalise`, the clip and its
    templates then go through the equaliser, as they do in `adapt`.
    """
    kind = random.choice(len(_KIND_SHARES), p=_KIND_SHARES)
    if kind == _GENERIC or own is None:
        return TrainingClip(clip, generic)
    spectra = own.spectra
    if kind == _HALF_ADAPTED:
        errors = random.normal(random.normal(0, 0.4, len(BUMPS)) @ BUMPS, 0.3, spectra.shape[1:])
        spectra = unit_sum((spectra + random.uniform(0, 1) ** 2 * generic.spectra) * np.exp(errors))
    if equalise:
        excerpt = clip.cut(0, _EXCERPT_S)
        heard = LabelledFit(spectrogram_of(excerpt.samples).long, excerpt.notes).update(spectra)
        aim = generic if kind == _HALF_ADAPTED else own
        gain = equalising_gain(colouring(heard, aim.spectra), random.uniform(0.6, 1))
        spectra = unit_sum(spectra * colouring(heard, spectra) * gain)
        clip = Clip(filtered(clip.samples, BAND_HZ, gain, RATE // 10), clip.notes).normalised()
    return TrainingClip(clip, replace(own, spectra=spectra))

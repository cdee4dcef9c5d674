"""`calibrate`: learn an instrument."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pitchprior.cli.options import add_label_options, add_reference_pitch, label_options
from pitchprior.core.console import table
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.reference_pitch import reference_cents

if TYPE_CHECKING:
    from pitchprior.core.instrument import Instrument

_WORTHWHILE = 0.5  # points, as the mean of note F and frame F


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Register `calibrate`."""
    parser = commands.add_parser(
        "calibrate",
        help="learn an instrument from recordings of it",
        description="Learn an instrument from audio files or folders. They may hold single notes "
        "named by pitch (C4.wav), recordings with a MIDI, CSV or TSV label file of the same name, "
        "or one recording of single notes with pauses between them.",
    )
    parser.add_argument(
        "inputs", metavar="INPUT", nargs="+", type=Path, help="recordings, or folders of them"
    )
    parser.add_argument(
        "-o", "--output", metavar="NAME.json", type=Path, required=True, help="the file to write"
    )
    add_reference_pitch(parser, "notes are named by it, and it is saved in the instrument")
    parser.add_argument("--plot", action="store_true", help="plot the fitted spectra to NAME.png")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing result")
    add_label_options(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from pitchprior.io.destination import Destination
    from pitchprior.io.pairing import files_among

    output = arguments.output
    if output.is_dir():
        raise PitchpriorError(f"{output}: this is a folder. Give a file name, such as piano.json.")
    picture = output.with_suffix(".png").name
    destination = Destination(output.parent, files_among(arguments.inputs), arguments.overwrite)
    claim = destination.claim([output.name, *[picture] * arguments.plot], named=output.name)
    from pitchprior.python_api import calibrate

    instrument = calibrate(
        arguments.inputs, reference_pitch=arguments.reference_pitch, **label_options(arguments)
    )
    with claim.writing() as scratch:
        instrument.save(scratch / output.name)
        if arguments.plot:
            from pitchprior.plots.fits import fits_figure
            from pitchprior.plots.style import save

            save(fits_figure(instrument), scratch / picture)
    print(f"The instrument is in {output}\n\n{_summary(instrument)}")


def _summary(instrument: "Instrument") -> str:
    """Return the printed summary: a table by octave, and then the held-out scores."""
    import numpy as np

    from pitchprior.core.notes import pitch_name
    from pitchprior.core.spectral_terms import KEYS

    terms, about = instrument.spectral, instrument.about
    assert terms is not None
    reference = instrument.reference_pitch
    tuning = f"Tuning (cents from A{reference:g})" if reference else "Tuning (cents)"
    rows: list[list[object]] = [["Range", "Keys heard", "Notes", tuning, "Inharmonicity"]]
    for octave in sorted({pitch // 12 for pitch in terms.heard}):
        heard = [pitch for pitch in terms.heard if pitch // 12 == octave]
        own = np.array(heard) - KEYS[0]
        rows.append(
            [
                f"{pitch_name(heard[0])} to {pitch_name(heard[-1])}",
                len(heard),
                sum(about["notes_heard"][str(pitch)] for pitch in heard),
                f"{np.median(terms.cents[own]) - reference_cents(reference):+.0f}",
                f"{np.median(terms.inharmonicity[own]):.1e}",
            ]
        )
    return (
        f"{table(rows)}\n\nHeard {len(terms.heard)} keys, and filled in the other "
        f"{len(KEYS) - len(terms.heard)} from their neighbours. "
        f"Inputs that look wrong: {about['doubtful'] or 'none'}.\n\n"
        + _validation(about.get("validation"), terms.share)
    )


def _validation(scores: dict[str, Any] | None, share: float) -> str:
    """Return a table of the held-out scores, and a verdict on whether to use the instrument."""
    from pitchprior.spectral.instrument import is_mostly_calibrated

    if not scores:
        return "There is too little data to validate the result, so expect only a small gain."
    rows: list[list[object]] = [[f"On {scores['notes']} held-out notes", "Note F", "Frame F"]]
    for name, label in (("calibrated", "Calibrated without them"), ("generic", "Generic")):
        rows.append([label, *(f"{x:.1f}" for x in scores[name].values())])
    gain = (sum(scores["calibrated"].values()) - sum(scores["generic"].values())) / 2
    if gain < _WORTHWHILE:
        verdict = "This instrument is no better than the generic one, so it is not worth using."
    elif is_mostly_calibrated(share):
        verdict = "This instrument is better than the generic one, and worth using."
    else:
        verdict = (
            "This instrument is worth using, but gains little until you add more varied music."
        )
    blend = f"The result blends what was learnt ({share:.0%}) with the generic instrument."
    return f"{table(rows)}\n\n{blend}\n{verdict}"

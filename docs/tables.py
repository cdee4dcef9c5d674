"""`make tables`: write the docs' tables of figures from the metrics in reports/, which git holds.

A table follows a line `<!-- table: NAME -->`, where NAME is a key of `all_tables`.
"""

import csv
import re
from pathlib import Path
from statistics import fmean

from ruamel.yaml import YAML

from pitchprior.core.console import table
from pitchprior.core.files import read_json, write_text
from pitchprior.experiment.evaluation.paper import LEARNERS
from pitchprior.experiment.reporting import systems
from pitchprior.experiment.reporting.grid import GRID_HEADER, grid_row
from pitchprior.experiment.reporting.ranking import ranking_exhibit
from pitchprior.experiment.reporting.readings import readings_exhibit
from pitchprior.experiment.reporting.verdicts import signed

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
_MARKED = re.compile(r"(<!-- table: ([\w-]+) -->\n\n?)(?:\|.*\n)*")

Rows = list[list[str]]


def with_tables(text: str, tables: dict[str, Rows]) -> str:
    """Return a page's text with each marked table rewritten."""
    return _MARKED.sub(lambda match: f"{match[1]}{table(tables[match[2]])}\n", text)


def all_tables(reports: Path) -> dict[str, Rows]:
    """Build every table from the metrics in `reports`, and return the tables by name."""
    ranking = ranking_exhibit(read_json(reports / "ranking/ranking.json")).tables
    summary, learnt, _, learnt_claims, ours, _, our_claims = (each.rows for each in ranking)
    draws, claims, seeds, _ = (each.rows for each in readings_exhibit(reports / "readings").tables)
    return {
        "grid": _grid(read_json(reports / "grid.json")),
        "ranking": summary,
        "as-learnt": learnt,
        "as-learnt-claims": _verdicts(learnt_claims),
        "chords": ours,
        "chords-claims": _verdicts(our_claims),
        "draws": [[*row[:3], *row[4:]] for row in draws],
        "seeds": seeds,
        "draws-claims": claims,
        "readings": _readings(read_json(reports / "readings/readings.json")),
        "ladder": _ladder(reports / "ladder/sweep.csv"),
        "rules": _rules(read_json(reports / "rules.json")),
        "editions": _editions(read_json(reports / "editions.json")),
        "doubts": _doubts(read_json(reports / "doubts.json")),
        **_chord_sweeps(reports),
        **_whole_pieces(reports),
        **_benchmarks(read_json(reports / "benchmark.json")),
    }


def _grid(grid: dict) -> Rows:
    rows = [GRID_HEADER]
    for model, learners in grid["published"].items():
        for learner, published in learners.items():
            draws, ours = grid["draws"][model][learner], grid["f_measure"][model][learner]
            rows.append(grid_row(f"{model}-{learner}", published, draws, f"{ours:.2f}"))
    return rows


def _verdicts(claims: Rows) -> Rows:
    """Pivot a table of claims to a row for each claim and a column for each test."""
    rows: Rows = []
    for claim, _, _, _, verdict, _ in claims[1:]:
        rows += [[claim]] if claim else []
        rows[-1].append(verdict.partition(" (")[0])
    return [["Claim", *dict.fromkeys(row[1] for row in claims[1:])], *rows]


def _readings(cells: dict) -> Rows:
    rows = [["Variant", *map(str.upper, cells)]]
    rows.append(["Published", *(f"{cell['published']:.1f}" for cell in cells.values())])
    for label in dict.fromkeys(label for cell in cells.values() for label in cell["readings"]):
        found = [cell["readings"].get(label) for cell in cells.values()]
        name = label if any(each and each["is_other"] for each in found) else "Our default guesses"
        rows.append([name, *(f"{each['f_measure']:.1f}" if each else "" for each in found)])
    return rows


def _cells(ranking: dict, heading: str, labels: dict[str, str]) -> Rows:
    """Tabulate frame F on each chord test and on average, for the methods in `labels`."""
    tests = ranking["cells"]
    names = (test.removeprefix("chords-") for test in tests)
    rows = [[heading, *names, "Difference from the first row"]]
    for cell, label in labels.items():
        mean = tests["mean"][cell]["frame"]
        gap = signed(mean["less_baseline"], mean["less_baseline_interval"])
        scores = (f"{test[cell]['frame']['f_measure']:.1f}" for test in tests.values())
        rows.append([label, *scores, "" if cell == ranking["baseline"] else gap])
    return rows


def _chord_sweeps(reports: Path) -> dict[str, Rows]:
    learners = {"untrained": "Untrained"} | {name: name.upper() for name in LEARNERS}
    refined = {
        f"sig-{learner} waveform.refine_rounds={rounds}": label + ", refined" * bool(rounds)
        for learner, label in learners.items()
        for rounds in (0, 4)
    }
    links = ("sigmoid", "softplus", "probit", "exponential")
    pulses = {"no_pulse": "sig_all", "right_pulse": "pulse", "wrong_pulse": "pulse"}
    sweeps = {
        "refine": ("Kernels", refined),
        "detuned": ("Kernels", refined),
        "links": ("Link", {f"elementwise-fl model.link={link}": link for link in links}),
        "pulse": ("Prior", {f"{m}-fl system={s}": _label("system", s) for s, m in pulses.items()}),
    }
    return {
        name: _cells(read_json(reports / name / "ranking.json"), *shown)
        for name, shown in sweeps.items()
    }


def _ladder(file: Path) -> Rows:
    rows = [["Step", "Frame F", "Range over five runs", "Time of one inference (s)"]]
    for job in csv.DictReader(file.read_text(encoding="utf-8").splitlines()):
        span = f"{job['f_measure_min']} to {job['f_measure_max']}" if job["draws"] else "-"
        seconds = f"{float(job['train_s']):.1f}"
        rows.append([_label("recipe", job["recipe"]), job["f_measure"], span, seconds])
    return rows


def _doubts(counts: dict) -> Rows:
    header = ["Set", "False notes", "Among the least confident tenth", "Missed notes"]
    rows = [[*header, "Offered as candidates", "All candidates"]]
    for name, own in counts.items():
        false, missed = own["false"], own["missed"]
        doubted = f"{own['doubted'] / max(false, 1):.0%}"
        offered = f"{own['offered'] / max(missed, 1):.0%}"
        rows.append([name, str(false), doubted, str(missed), offered, str(own["candidates"])])
    return rows


def _editions(scores: dict) -> Rows:
    labels = {
        "true_beats": "With the true beats and time signature",
        "true_beats_without_pedal": "The same, with `--no-pedal`",
        "tracked_beats": "With the beat tracker, and no hints",
    }
    measures = {"staff": "Staff", "place": "Position", "length": "Length", "voice": "Voice"}
    rows = [[label, *(f"{scores[k][m]:.1f}" for m in measures)] for k, label in labels.items()]
    return [["Beats", *measures.values()], *rows]


def _rules(scores: dict) -> Rows:
    """Tabulate each rule's mean gain over the sets, and its largest gain and loss on one set."""
    rows = [["Rule", "Note F", "Frame F", "Largest gain on one set", "Largest loss on one set"]]
    for rule in (name for name in scores if name != "all"):
        gains = sorted(
            (own[f"{kind}_f_measure"] - scores[rule][name][f"{kind}_f_measure"], kind, name)
            for name, own in scores["all"].items()
            for kind in ("note", "frame")
        )
        means = [fmean(gain for gain, own, _ in gains if own == kind) for kind in ("note", "frame")]
        extremes = [
            f"{gain:+.1f} {kind} F, {name}" if abs(gain) >= 0.05 else "-"
            for gain, kind, name in (gains[-1], gains[0])
        ]
        rows.append([rule.capitalize(), *(f"{mean:z.1f}" for mean in means), *extremes])
    return rows


def _whole_pieces(reports: Path) -> dict[str, Rows]:
    scores: dict[str, dict] = {}
    for sweep in ("pieces", "kernels", "alone"):
        scores |= read_json(reports / sweep / "scores.json")

    def of(*names: str) -> systems.Rows:
        return {_label("system", name): scores[name] for name in names}

    main, live = (
        of("basic_pitch", "harmonica", "nmf", "generic", "calibrated"),
        of("live_generic", "live"),
    )
    kernels = {
        label: {
            **row,
            "Mean": {k: fmean(m[k] for m in row.values()) for k in ("note_f_measure", "f_measure")},
        }
        for label, row in of("without_kernels", "kernels_alone", "kernels_as_prior").items()
    }
    parts = of("kernels", "decays", "residual", "decision", "duration", "calibrated")
    alone = of("sig", "sig_refined", "sig_untrained", "sig_untrained_refined", "nmf", "calibrated")
    alone = {label: {data: row[data] for data in scores["sig"]} for label, row in alone.items()}
    asap = {"ASAP, from MIDI": read_json(reports / "beats.json")}
    beats = {"`notate`": asap | scores["generic"], "`notate`, calibrated": scores["calibrated"]}
    note_f = [
        [data, *(f"{row[data]['note_f_measure']:.1f}" if data in row else "-" for row in rows)]
        for rows in [
            [scores[name] for name in ("basic_pitch", "harmonica", "generic", "calibrated")]
        ]
        for data in scores["generic"]
    ]
    return {
        "note-f": [
            ["Test set", "Basic Pitch", "Harmonica", "pitchprior", "pitchprior, calibrated"],
            *note_f,
        ],
        "pieces": _transposed(systems.accuracy_table(main).rows),
        "offsets": _transposed(systems.offset_table(main).rows),
        "alone": systems.accuracy_table(alone).rows,
        "kernels": systems.accuracy_table(kernels).rows,
        "parts": systems.accuracy_table(parts).rows,
        "live": _transposed(systems.accuracy_table(live).rows),
        "delays": _transposed(systems.delay_table(live).rows),
        "velocity": systems.velocity_table({**main, **live}).rows,
        "beats": systems.beat_table(beats).rows,
    }


def _benchmarks(values: dict[str, float]) -> dict[str, Rows]:
    def rows(header: list[str], labels: dict[str, str], *columns: tuple[str, str]) -> Rows:
        """Build a table. Each column is a pattern for its keys in `values`, and a format."""
        body = (
            [
                label,
                *(
                    form.format(values[k]) if (k := key.format(name)) in values else ""
                    for key, form in columns
                ),
            ]
            for name, label in labels.items()
        )
        return [header, *body]

    return {
        "speed": rows(
            ["Program", "Time", "Compared with Basic Pitch", "Peak memory"],
            {
                "calibrated": "pitchprior, calibrated",
                "generic": "pitchprior, generic",
                "Basic Pitch": "Basic Pitch",
            },
            ("{}_s", "{:.1f} s"),
            ("{}_speedup", "{:.1f} times as fast"),
            ("{}_mb", "{:.0f} MB"),
        ),
        "listening": rows(
            ["Sample rate", "Share of one core", "Time for a 20 ms block (95th percentile)"],
            {"16000": "16 kHz", "44100": "44.1 kHz", "48000": "48 kHz"},
            ("listen_{}_share", "{:.2f}"),
            ("listen_{}_p95_ms", "{:.1f} ms"),
        ),
        "polyphony": rows(
            ["Pitches", "Speed, in multiples of real time", "Frame F"],
            {count: count for count in ("2", "3", "6", "12")},
            ("pitches_{}_real_time", "{:.0f}"),
            ("pitches_{}_f", "{:.1f}"),
        ),
        "review": rows(
            ["Recording", "Notes", "Time to make", "File size", "Time to open", "Scrolling"],
            {"10": "Ten minutes", "60": "An hour"},
            ("review_{}_notes", "{:,.0f}"),
            ("review_{}_s", "{:.0f} s"),
            ("review_{}_mb", "{:.0f} MB"),
            ("review_{}_opens_s", "{:.1f} s"),
            ("review_{}_fps", "{:.0f} frames a second"),
        ),
        "coverage": rows(
            ["Sources", "Samples within the 95 % band"],
            {
                "prior_mean": "Ten clips sampled from the model's own prior",
                "prior_least": "The worst of those clips",
                "prior_most": "The best of those clips",
                "guitar": "The stems of the paper's guitar",
                "piano": "The stems of the paper's piano",
            },
            ("{}_coverage", "{:.1f} %"),
        ),
        "solvers": rows(
            ["Solver", "Seconds for each second of audio"],
            {
                "structured": "Ours",
                "factored": "The authors' solver, as `recipe=paper` runs it",
                "recipe": "The same with their 4-D quadrature, which gives an equal ELBO",
            },
            ("{}_s_per_s", "{:.3g}"),
        ),
        "separation": rows(
            ["Recording (14 s)", "Mean SI-SDR", "Time"],
            {"guitar": "Guitar", "piano": "Piano"},
            ("{}_si_sdr_db", "{:.1f} dB"),
            ("{}_separation_s", "{:.1f} s"),
        ),
    }


def _label(group: str, name: str) -> str:
    return YAML(typ="safe").load(ROOT / "conf" / group / f"{name}.yaml")["study"]["value"]


def _transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows)]


if __name__ == "__main__":
    tables = all_tables(ROOT / "reports")
    for page in PAGES:
        write_text(page, with_tables(page.read_text(encoding="utf-8"), tables))

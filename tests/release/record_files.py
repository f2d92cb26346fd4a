"""Write the files that stand for what users stored with a release.

Run it with that release installed, outside the checkout:

    python record_files.py FOLDER

Reports lose their figures, page and notebook, which are large and checked by hash only.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
from inputs import write_data

import fusion
from fusion.reports import run_report

QUICK = {"folds": 3, "resamples": 100}
SHORT = {"ecg": "hearts", "enrol_seconds": 10, "probes": 2, "workers": 1}
REPORTS = {
    "from_scores": ("report", {"scores": "virtual.csv", "tries": 2, **QUICK}),
    "with_attacks": (
        "report",
        {"scores": "attacks.csv", "development": "development.csv", "resamples": 100}
        | {"rule": "and", "thresholds": "face=0,voice=0", "max_far": 0.1, "max_frr": 0.3},
    ),
    "bare_table": ("report", {"scores": "bare.csv", "rules": "single,and"}),
    "from_data": ("report", {**SHORT, **QUICK, "fingerprints": "prints"}),
    "ecg_matchers": (
        "ecg_matchers",
        {**SHORT, **QUICK, "fingerprints": "prints", "ecg_matchers": "ecg_morphology,ecg_svm"}
        | {"enrol_lengths": 5, "probe_lengths": 2, "snr_db": 15},
    ),
    "thesis_2013": (
        "thesis_2013",
        {**SHORT, **QUICK, "steps": 4, "long_probe_seconds": 8, "tries": 2},
    ),
    "thesis_2020": (
        "thesis_2020",
        {**SHORT, **QUICK, "fingerprints": "prints", "steps": 4, "experiments": 5},
    ),
    "hassan_2016": (
        "hassan_2016",
        {**SHORT, "beats": 6, "folds": 2, "trees": 5, "later_minutes": 0},
    ),
    "safie_2012": ("safie_2012", {**SHORT, "probe_seconds": 5, "snr_db": 0, "resamples": 100}),
    "tantawi_2012": ("tantawi_2012", {"enrolled": 2, "record_seconds": 15, "workers": 1}),
}


def virtual_subjects():
    """Twelve subjects of the reference study who are hard to tell apart, with failed captures."""
    scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    genuine = scores.trials[scores.is_genuine].groupby("probe_subject", observed=True)
    lowest = genuine[["fingerprint", "ecg_svm"]].min().rank().min(axis=1).nsmallest(12).index
    trials = scores.trials
    trials = trials[trials.reference_subject.isin(lowest) & trials.probe_subject.isin(lowest)]
    trials = trials.assign(ecg_svm=trials.ecg_svm.round(4))
    trials.loc[trials.probe == trials.probe.iloc[0], "ecg_svm"] = np.nan
    study = {"title": "Part of the reference study", "virtual_subjects": True, "seed": 0}
    return fusion.ScoreTable(trials, info=scores.info, study=study)


def made_up(prefix, seed, attacks):
    random = np.random.default_rng(seed)
    reference, person, probe = np.indices((10, 10, 3 + attacks)).reshape(3, -1)
    shift = 2.0 * ((reference == person) - 0.5)
    trials = {
        "reference_subject": [f"{prefix}{n}" for n in reference],
        "probe_subject": [f"{prefix}{n}" for n in person],
        "probe": [f"{prefix}{n}-{nth}" for n, nth in zip(person, probe, strict=True)],
        **({"attack": np.where(probe == 3, "replay", "")} if attacks else {}),
        **{name: (shift + random.normal(size=shift.size)).round(3) for name in ("face", "voice")},
    }
    return fusion.ScoreTable(trials).select((probe < 3) | (reference == person))


def pack(report, archive):
    """Keep the scores, the tables, and a manifest that lists only those."""
    manifest = json.loads((report / "manifest.json").read_text(encoding="utf-8"))
    kept = ("scores/", "tables/", "measurements/")
    manifest["files"] = {n: h for n, h in manifest["files"].items() if n.startswith(kept)}
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("manifest.json", json.dumps(manifest, indent=1))
        for name in manifest["files"]:
            packed.write(report / name, name)


def main(folder):
    os.environ["FUSION_DATA"] = str(Path("data").resolve())
    shutil.rmtree("data", ignore_errors=True)
    write_data(Path("data"))
    folder.mkdir(exist_ok=True)
    virtual = virtual_subjects()
    fusion.write_scores(virtual, "virtual.csv")
    fusion.write_scores(made_up("e", 0, attacks=True), "attacks.csv")
    fusion.write_scores(made_up("d", 1, attacks=False), "development.csv")
    named = made_up("b", 2, attacks=False)
    bare = {"genuine": named.is_genuine, "face": named["face"], "ecg_softmax": named["voice"]}
    fusion.write_scores(fusion.ScoreTable(bare), "bare.csv")
    few = virtual.select(virtual.probe_codes < 2)
    for ending in ("csv", "csv.gz", "tsv", "tsv.gz", "parquet"):
        fusion.write_scores(few, folder / f"scores.{ending}")
    evaluate = "evaluate virtual.csv --json --resamples 100 --max-far 0.1 --max-frr 0.2"
    with (folder / "evaluation.json").open("wb") as file:
        subprocess.run([sys.executable, "-m", "fusion", *evaluate.split()], stdout=file, check=True)
    for name, (notebook, parameters) in REPORTS.items():
        if not (archive := folder / f"{name}.zip").exists():
            pack(run_report(parameters, notebook=notebook, out=name).parent, archive)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

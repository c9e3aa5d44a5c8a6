"""Classify the beats of patients whom the classifier has never seen.

    ecgpipe fetch mitdb
    ecgpipe run mitdb -o run --leads '#0,#1' --seconds all --snr none --methods none \\
        --layout rhythm --tables beats --annotations atr
    ecgpipe export run -o beats.npz --table beats --float32
    python3 examples/mitdb.py beats.npz

It trains on de Chazal's half DS1 of MIT-BIH and scores DS2. Unless the export has
both halves and no other records, it scores each fold after training on the others.
"""
import argparse
import sys
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import ExtraTreesClassifier

Array = NDArray[np.float32]
Mask = NDArray[np.bool_]
Texts = NDArray[np.str_]
Beats = dict[str, NDArray[np.generic]]

DS1 = "101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230"
DS2 = "100 103 105 111 113 117 121 123 200 202 210 212 213 214 219 221 222 228 231 232 233 234"
PACED = ["/", "f"]  # the labels of paced beats, and of their fusions with normal ones
INTERVALS = ["rr_ms", "next_rr_ms", "local_rr_ms", "mean_rr_ms"]
# Not the column "class": ecgpipe's own classifier has learnt from DS1.
COLUMNS = ["X", "record", "database", "fold", "reference", "reference_class", "match", *INTERVALS]
STEPS = 24  # means that stand for a window


def load(path: str) -> Beats:
    """Read the beats of the recordings that have no paced beat."""
    with np.load(path, allow_pickle=False) as data:
        if not set(COLUMNS) <= set(data):
            sys.exit(f"{path} has no labelled beats; run with --tables beats --annotations atr, "
                     "and export with --table beats")
        beats = {name: data[name] for name in COLUMNS}
    # A span's name is that of its recording, an @ and its start.
    beats["record"] = np.array([name.rsplit("@", 1)[0] for name in beats["record"]], dtype=str)
    paced = beats["record"][np.isin(beats["reference"], PACED)]
    kept = ~np.isin(beats["record"], paced)
    return {name: values[kept] for name, values in beats.items()}


def features(beats: Beats) -> Array:
    """Describe each beat against its own recording, since patients differ more than classes."""
    before, after, local, mean = (beats[name].astype(np.float32) for name in INTERVALS)
    timing = np.log([before / local, after / local, before / mean, after / mean, after / before])
    windows = beats["X"].astype(np.float32)
    shapes = np.zeros((len(windows), windows.shape[1] * (STEPS + 1)), np.float32)
    for name in np.unique(beats["record"]):
        rows = beats["record"] == name
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a lead may be missing throughout a window
            own = np.nan_to_num(windows[rows] - np.nanmedian(windows[rows], axis=2, keepdims=True))
        usual = np.median(own, axis=0)
        size = np.sqrt(np.mean(usual**2, axis=1, keepdims=True)) + 1e-6
        likeness = (own * usual).mean(axis=2) / size.T / (np.sqrt((own**2).mean(axis=2)) + 1e-6)
        steps = np.array_split((own - usual) / size, STEPS, axis=2)
        shapes[rows] = np.hstack([likeness, *(step.mean(axis=2) for step in steps)])
    return np.hstack([np.nan_to_num(timing.T), shapes]).astype(np.float32)


def splits(beats: Beats) -> Iterator[tuple[str, Mask]]:
    """Yield the name and the rows of each test set."""
    names = np.array([str(name).rsplit("/", 1)[-1] for name in beats["record"]])
    first, second = (np.isin(names, half.split()) & (beats["database"] == "mitdb")
                     for half in (DS1, DS2))
    if first.any() and second.any() and (first | second).all():
        yield "DS2", second
        return
    for fold in np.unique(beats["fold"]):
        yield f"fold {fold}", beats["fold"] == fold


def report(truth: Texts, said: Texts) -> None:
    """A missed beat is said to be of no class, and an extra one truly is of none."""
    print("class   beats  sensitivity  precision")
    for name in "NSVFQ":
        right = np.sum((truth == name) & (said == name))
        totals = np.sum(truth == name), np.sum(said == name)
        sensitivity, precision = (f"{right / n:.1%}" if n else "-" for n in totals)
        if any(totals):
            print(f"{name:5} {totals[0]:7} {sensitivity:>12} {precision:>10}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("export", help="an .npz of beats with reference labels")
    args = parser.parse_args()
    beats = load(args.export)
    x, truth, match = features(beats), beats["reference_class"].astype(str), beats["match"]
    said, scored, names = np.full(len(x), ""), np.zeros(len(x), bool), []
    for name, test in splits(beats):
        train, asked = ~test & (match == "found"), test & (match != "missed")
        if not train.any():
            break
        model = ExtraTreesClassifier(100, min_samples_leaf=10, class_weight="balanced", n_jobs=-1,
                                     random_state=0).fit(x[train], truth[train])
        if asked.any():
            said[asked] = model.predict(x[asked])
        scored |= test
        names.append(name)
    if not names:
        sys.exit(f"{args.export} needs labelled, unpaced beats in two folds or more")
    print(f"Scored {', '.join(names)}: {len(np.unique(beats['record'][scored]))} recordings, "
          f"{np.sum(match[scored] == 'missed')} missed beats, "
          f"{np.sum(match[scored] == 'extra')} extra ones")
    report(truth[scored], said[scored])


if __name__ == "__main__":
    main()

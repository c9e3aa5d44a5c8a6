"""Train a healthy-against-infarction classifier on clean tensors; test it on each method.

    ecgpipe run ptbdb -o out
    ecgpipe export out -o all.npz --method all --snr all
    python3 examples/compare_methods.py all.npz

Each record is scored by a classifier that never saw its patient. Rows of patients that a
calibration model was trained on are left out. To score everybody, calibrate on each half of the
patients, run with each model, and pass both exports.
"""
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

Table = dict[str, NDArray[Any]]
COLUMNS = "X record patient diagnosis healthy fold snr_db method in_training oracle".split()


def select(table: Table, rows: NDArray[Any]) -> Table:
    return {name: column[rows] for name, column in table.items()}


def load(paths: list[str]) -> Table:
    """Return the fair rows of healthy and infarcted patients, each once."""
    files = [np.load(path, allow_pickle=False) for path in paths]
    table = {name: np.concatenate([file[name] for file in files]) for name in COLUMNS}
    infarction = np.char.find(np.char.lower(table["diagnosis"]), "infarction") >= 0
    table["healthy"] = table["healthy"] == 1
    unfair = table["in_training"] | table["oracle"]
    table = select(table, (table["healthy"] | infarction) & ~unfair)
    if len(table["X"]) == 0:
        sys.exit("no record is labelled as healthy or as an infarction")
    table["X"] = np.sqrt(np.maximum(table["X"], 0)).reshape(len(table["X"]), -1)
    keys = [f"{r} {m} {s}" for r, m, s in zip(table["record"], table["method"], table["snr_db"])]
    return select(table, np.unique(keys, return_index=True)[1])


def predict(table: Table, clean: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Return each row's log odds of being healthy, from the clean rows of other folds."""
    odds = np.zeros(len(clean))
    for fold in np.unique(table["fold"]):
        held_out = table["fold"] == fold
        train = clean & ~np.isin(table["patient"], table["patient"][held_out])
        if len(np.unique(table["healthy"][train])) < 2:
            sys.exit("too few clean rows of each class; export with --method all --snr all")
        classifier = LogisticRegression(C=0.1, class_weight="balanced", max_iter=1000)
        model = make_pipeline(StandardScaler(), classifier)
        model.fit(table["X"][train], table["healthy"][train])
        odds[held_out] = model.decision_function(table["X"][held_out])
    return odds


def scores(table: Table) -> dict[str, float]:
    if len(np.unique(table["healthy"])) < 2:
        return {}
    return {
        "AUC": roc_auc_score(table["healthy"], table["odds"]),
        "Balanced accuracy": balanced_accuracy_score(table["healthy"], table["odds"] > 0),
    }


def main(paths: list[str]) -> None:
    table = load(paths)
    as_recorded = np.isnan(table["snr_db"])
    is_clean = as_recorded & (table["method"] == "none")
    table["odds"] = predict(table, is_clean)
    clean, noisy = select(table, is_clean), select(table, ~as_recorded)
    patients, healthy = len(set(clean["patient"])), clean["healthy"].sum()
    print(f"{is_clean.sum()} records of {patients} patients; {healthy} records are healthy.")
    snrs = sorted(set(noisy["snr_db"]), reverse=True)
    for title, best in scores(clean).items():
        print(f"\n{title}: {best:.2f} on clean tensors")
        print(f"  {'signal SNR':12}" + "".join(f"{snr:6g}" for snr in snrs) + "  records")
        for method in sorted(set(noisy["method"]), key=lambda name: (name != "none", name)):
            rows = select(noisy, noisy["method"] == method)
            levels = [scores(select(rows, rows["snr_db"] == snr)) for snr in snrs]
            cells = "".join(f"{level.get(title, np.nan):6.2f}" for level in levels)
            name = "no denoiser" if method == "none" else method
            print(f"  {name:12}{cells}{len(set(rows['record'])):9}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])

"""Score ecgpipe's features on one of PTB-XL's tasks, as its benchmark does.

    ecgpipe run ptb-xl -o xl --snr none --methods none --layout waves,rhythm
    ecgpipe export xl -o xl.npz --layout waves,rhythm --targets superclass
    python3 examples/ptbxl.py xl.npz

It trains on folds 1 to 8, and gives the macro AUC over the records of one more
fold that have a class. Make your choices with --fold 9, and score fold 10 once.
"""
import argparse
import sys
import warnings

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray
from scipy.stats import rankdata
from sklearn.ensemble import ExtraTreesRegressor, HistGradientBoostingClassifier
from sklearn.neural_network import MLPClassifier

Array = NDArray[np.float32]
LEAST_FOR_BOOSTING = 1000  # records of the rarest class; boosting is poor on rare ones


def load(path: str, folds: range) -> tuple[Array, Array]:
    with np.load(path, allow_pickle=False) as data:
        if "Y" not in data:
            sys.exit(f"{path} has no targets; export with --targets")
        if len(set(data["record"])) < len(data["record"]):
            sys.exit(f"{path} has several rows a record; export one --snr and one --method")
        rows = np.isin(data["fold"], folds) & (data["Y"].sum(axis=1) > 0)
        if not rows.any():
            sys.exit(f"{path} has no record with a class in folds {list(folds)}")
        return data["X"][rows].reshape(rows.sum(), -1).astype(np.float32), data["Y"][rows]


def standardised(train: Array, test: Array) -> list[Array]:
    """Take signed square roots to z-scores within ±5, with 0 for what is unknown."""
    roots = [np.sign(x) * np.sqrt(abs(x)) for x in (train, test)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a column may be all NaN
        mean, spread = np.nanmean(roots[0], axis=0), np.nanstd(roots[0], axis=0) + 1e-9
    return [np.nan_to_num((x - mean) / spread).clip(-5, 5) for x in roots]


def network(train: Array, y: Array, test: Array, seed: int) -> Array:
    model = MLPClassifier((256,), alpha=0.3, max_iter=15, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it is meant to stop early
        scores: Array = model.fit(train, y.squeeze()).predict_proba(test)[:, -y.shape[1]:]
    return scores


def boosted(train: Array, y: Array, test: Array) -> Array:
    model = HistGradientBoostingClassifier(learning_rate=0.07, max_iter=200, max_bins=63,
                                           early_stopping=False, random_state=0)
    scores: Array = model.fit(train, y).predict_proba(test)[:, 1]
    return scores


def trees(train: Array, y: Array, test: Array) -> Array:
    if y.sum(axis=0).min() >= LEAST_FOR_BOOSTING:
        return np.stack(Parallel(-1)(delayed(boosted)(train, one, test) for one in y.T), axis=1)
    model = ExtraTreesRegressor(300, min_samples_leaf=3, max_features="sqrt", n_jobs=-1,
                                random_state=0)
    return np.reshape(model.fit(train, y.squeeze()).predict(test), (len(test), -1))


def macro_auc(y: Array, scores: Array) -> float:
    """Average over the classes that some records have and others lack."""
    positives = y.sum(axis=0)
    pairs = positives * (len(y) - positives)
    wins = (rankdata(scores, axis=0) * y).sum(axis=0) - positives * (positives + 1) / 2
    return float(np.mean(wins[pairs > 0] / pairs[pairs > 0]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("export", help="an .npz with targets")
    parser.add_argument("--fold", type=int, choices=(9, 10), default=10, help="the fold to score")
    parser.add_argument("--test", help="take that fold from another export, such as a noisy one")
    parser.add_argument("--plain", action="store_true", help="three small networks, and no trees")
    args = parser.parse_args()
    train, y = load(args.export, range(1, 9))
    test, truth = load(args.test or args.export, range(args.fold, args.fold + 1))
    if (train.shape[1], y.shape[1]) != (test.shape[1], truth.shape[1]):
        sys.exit(f"{args.test} has other features or classes than {args.export}")
    learnable = y.any(axis=0) & ~y.all(axis=0)
    if not learnable.any():
        sys.exit(f"{args.export} has no class that parts the records of folds 1 to 8")
    y, truth = y[:, learnable], truth[:, learnable]
    train, test = standardised(train, test)

    networks = Parallel(-1)(delayed(network)(train, y, test, seed) for seed in range(3))
    scores = np.mean(networks, axis=0)
    if not args.plain:
        scores = (scores + trees(train, y, test)) / 2

    draws = np.random.default_rng(0).integers(len(test), size=(1000, len(test)))
    low, high = np.nanpercentile([macro_auc(truth[i], scores[i]) for i in draws], [2.5, 97.5])
    print(f"macro AUC {macro_auc(truth, scores):.3f} (95%: {low:.3f} to {high:.3f}) "
          f"on {len(test)} records of fold {args.fold}, {truth.any(axis=0).sum()} classes")


if __name__ == "__main__":
    main()

"""Tell healthy from unhealthy ECGs, cross-validated by patient.

    ecgpipe run ptbdb -o out --snr none --methods none
    ecgpipe export out -o features.npz
    python3 examples/train_classifier.py features.npz
"""
import sys
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline

if len(sys.argv) != 2:
    sys.exit(__doc__)
data = np.load(sys.argv[1], allow_pickle=False)
known = ~np.isnan(data["healthy"])
y, fold = data["healthy"][known], data["fold"][known]
if min(len(set(fold[y == 0])), len(set(fold[y == 1]))) < 2:
    sys.exit(f"{sys.argv[1]}: {y.sum():.0f} healthy rows, {len(y) - y.sum():.0f} unhealthy and "
             f"{(~known).sum()} unknown. Each kind must be in two folds or more; "
             "'ecgpipe export --labels' takes a table with a column 'healthy'.")
X = data["X"][known].reshape(len(y), -1).astype(np.float32)
# A tree sees at most 2,000 rows, so a large cohort takes seconds.
forest = RandomForestClassifier(max_samples=min(1.0, 2000 / len(y)), n_jobs=-1, random_state=0)
scores = cross_val_predict(make_pipeline(SimpleImputer(), forest), X, y,
                           cv=PredefinedSplit(fold), method="predict_proba")[:, 1]
print(f"AUC {roc_auc_score(y, scores):.2f} on {len(y)} rows, {y.sum():.0f} of them healthy")

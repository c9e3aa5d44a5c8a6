"""Tell healthy from unhealthy ECGs, cross-validated by patient.

    ecgpipe run ptbdb -o out --snr none --methods none
    ecgpipe export out -o features.npz
    python3 examples/train_classifier.py features.npz
"""
import sys
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict

data = np.load(sys.argv[1], allow_pickle=False)
known = ~np.isnan(data["healthy"])
X, y = data["X"][known].reshape(known.sum(), -1), data["healthy"][known]
model, folds = RandomForestClassifier(random_state=0), PredefinedSplit(data["fold"][known])
scores = cross_val_predict(model, X, y, cv=folds, method="predict_proba")[:, 1]
print(f"AUC {roc_auc_score(y, scores):.2f} on {len(y)} rows, {y.sum():.0f} of them healthy")

"""Prints, as JSON, the beats that other packages find in the first lead of some WFDB records."""

import json
import sys
from typing import Any, Callable

import neurokit2
import sleepecg
import wfdb
import wfdb.processing


def with_neurokit(x: Any, rate: float) -> Any:
    cleaned = neurokit2.ecg_clean(x, sampling_rate=rate)
    return neurokit2.ecg_peaks(cleaned, sampling_rate=rate)[1]["ECG_R_Peaks"]


def with_xqrs(x: Any, rate: float) -> Any:
    return wfdb.processing.xqrs_detect(x, rate, verbose=False)


DETECTORS: dict[str, Callable[[Any, float], Any]] = {
    f"NeuroKit2 {neurokit2.__version__}": with_neurokit,
    f"sleepecg {sleepecg.__version__}": sleepecg.detect_heartbeats,
    f"XQRS of wfdb-python {wfdb.__version__}": with_xqrs,
}


def main(paths: list[str]) -> None:
    found: dict[str, list[dict[str, Any]]] = {name: [] for name in DETECTORS}
    for path in paths:
        record = wfdb.rdrecord(path, channels=[0])
        for name, detect in DETECTORS.items():
            seconds = [int(s) / record.fs for s in detect(record.p_signal[:, 0], record.fs)]
            found[name].append({"rate": record.fs, "seconds": seconds})
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1:])

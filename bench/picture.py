"""Draws the README's record before and after robust, with the ecgpipe on the PATH.

    python3 bench/picture.py RECORD OUT.png
"""
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

RATE, LEADS, SECONDS = 500, {"II": 1, "V5": 10}, (2, 8)


def signals(record: str, *flags: str) -> NDArray[np.float64]:
    text = subprocess.check_output(["ecgpipe", "signals", record, *flags], text=True)
    samples = np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)
    return samples[SECONDS[0] * RATE:SECONDS[1] * RATE]


def main(record: str, out: str) -> None:
    versions = {"as recorded": signals(record),
                "after robust": signals(record, "--method", "robust")}
    figure, axes = plt.subplots(len(LEADS), 2, figsize=(11, 3.2), sharex=True, sharey="row",
                                layout="constrained")
    for column, (title, x) in enumerate(versions.items()):
        for row, (lead, index) in enumerate(LEADS.items()):
            time = SECONDS[0] + np.arange(len(x)) / RATE
            axes[row, column].plot(time, x[:, index], color="#222", linewidth=0.6)
            axes[row, 0].set_ylabel(f"{lead}, mV")
        axes[0, column].set_title(title)
        axes[-1, column].set_xlabel("seconds")
    figure.savefig(out, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])

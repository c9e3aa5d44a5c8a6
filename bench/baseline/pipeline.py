"""The paper's ECG study in NumPy and C: the baseline for `ecgpipe run --methods paper`.

    pipeline.py LIBRARY OUTPUT SECONDS HEADER...

LIBRARY is condat.c, compiled. It prints the seconds that each stage took, as JSON.
It is spared some of ecgpipe's work: it reads format 16 only, checks nothing,
scores nothing and writes plain .npy files.
"""

import ctypes
import json
import re
import sys
import time
from collections import defaultdict
from math import sqrt
from pathlib import Path

import numpy as np

from denoisers import METHODS, Array

LEADS = "i ii iii avr avl avf v1 v2 v3 v4 v5 v6".split()
EPSILONS = (0.01, 0.1575, 0.305, 0.4525, 0.6)
SNRS = (20, 10, 5, 1, -1, -5, -10, -20)
WINDOWS = 3


class Stopwatch:
    """Charges the time since the last call to a stage."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self.last = time.perf_counter()

    def charge(self, stage: str) -> None:
        now = time.perf_counter()
        self.seconds[stage] += now - self.last
        self.last = now


def read(header: Path, seconds: float) -> Array:
    lines = [line.split() for line in header.read_text(errors="replace").splitlines()
             if line.strip() and not line.startswith("#")]
    signals = [fields for fields in lines[1:] if fields[0] == lines[1][0]]
    frames = min(int(lines[0][3]), round(seconds * float(lines[0][2])))
    offset = int(signals[0][1].partition("+")[2] or 0)
    digital = np.fromfile(header.with_name(signals[0][0]), "<i2", frames * len(signals),
                          offset=offset).reshape(frames, -1)
    names = [fields[8].lower() for fields in signals]
    leads = np.empty((len(LEADS), frames))
    for lead, name in zip(leads, LEADS):
        column = names.index(name)
        gain, *baseline = re.findall(r"[-+\d.e]+", signals[column][2].partition("/")[0])
        lead[:] = digital[:, column]
        lead -= float((baseline or [signals[column][4]])[0])
        lead /= float(gain)
    return leads


class Study:
    def __init__(self, library: str) -> None:
        self.taut_string = ctypes.CDLL(library).taut_string
        self.taut_string.argtypes = [ctypes.c_void_p] * 3 + [ctypes.c_ssize_t, ctypes.c_double]
        self.taut_string.restype = ctypes.c_double
        self.random = np.random.Generator(np.random.SFC64(1))
        self.watch = Stopwatch()

    def features(self, x: Array, out: Array) -> None:
        """Fill out, epsilon by feature, reusing buffers that stay in the cache."""
        n, d = len(x), np.diff(x)
        padded, change, work = np.zeros(n + 1), np.empty(n), np.empty(n)
        slopes, steps = padded[1:-1], work[1:]
        pointers = x.ctypes.data, d.ctypes.data, slopes.ctypes.data
        for e, eps in enumerate(EPSILONS):
            self.watch.charge("features")
            first = self.taut_string(*pointers, n, eps)
            self.watch.charge("strings")
            np.subtract(padded[1:], padded[:-1], out=change)
            up = np.compress(np.abs(change, out=work) > 1e-12, change > 0)
            inflections = np.count_nonzero(up[1:] != up[:-1]) + 0.5 if len(up) else 0
            string_variation = np.abs(slopes, out=steps).sum()
            np.abs(np.subtract(d, slopes, out=steps), out=steps)
            out[e] = (len(up) / n, inflections / n, (abs(x[0] - first) + steps.sum()) / n,
                      string_variation / (n - 1), sqrt(steps @ steps / (n - 1)),
                      sqrt(slopes @ slopes / (n - 1)))

    def tensors(self, leads: Array) -> tuple[Array, Array]:
        whole = np.empty((len(EPSILONS), 6, len(leads)))
        windows = np.empty(whole.shape + (WINDOWS,))
        size = leads.shape[1] // WINDOWS
        for lead, x in enumerate(leads):
            self.features(x, whole[:, :, lead])
            for w in range(WINDOWS):
                self.features(x[w * size:(w + 1) * size], windows[:, :, lead, w])
        self.watch.charge("features")
        return whole, windows

    def record(self, header: Path, seconds: float, output: Path) -> None:
        leads = read(header, seconds)
        self.watch.charge("read")
        layouts = [[tensor] for tensor in self.tensors(leads)]
        variance, noisy = leads.var(axis=1), np.empty_like(leads)
        for snr in SNRS:
            self.random.standard_normal(out=noisy)
            power = np.einsum("ij,ij->i", noisy, noisy) / leads.shape[1]
            noisy *= (np.sqrt(variance / power) * 10 ** (-snr / 20))[:, None]
            noisy += leads
            self.watch.charge("noise")
            for rows, tensor in zip(layouts, self.tensors(noisy)):
                rows += [tensor] + [method(tensor) for method in METHODS.values()]
            self.watch.charge("denoise")
        for name, rows in zip(("whole", "windows"), layouts):
            np.save(output / f"{header.stem}-{name}.npy", np.stack(rows))
        self.watch.charge("write")


def main() -> None:
    library, output, seconds, *headers = sys.argv[1:]
    study = Study(library)
    for header in headers:
        study.record(Path(header), float(seconds), Path(output))
    print(json.dumps(study.watch.seconds))


if __name__ == "__main__":
    main()

"""Time the six denoisers against NumPy, on one thread and the same tensors.

    python3 bench/denoisers.py ptbdb

Each side's CPU time is taken several times, in turn, and the least counts.
The last column is the largest distance between the two sides' results, as a
share of the input's norm.
"""

import argparse
import importlib
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

# OpenBLAS reads these as it loads: one thread, and its own choice of kernels.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

Array = NDArray[np.float64]
Method = Callable[[Array], Array]

ROOT = Path(__file__).resolve().parent.parent
SNRS = 8
LEAST_SECONDS = 0.15


def low_rank_cubes() -> Array:
    """Return 50x50x50 tensors of rank 2, 5 and 10 at 10, 1 and -10 dB."""
    random = np.random.default_rng(1)
    cubes = []
    for rank, snr in (2, 10), (5, 1), (10, -10):
        factors = random.standard_normal((3, 50, rank))
        clean = np.einsum("r,ir,jr,kr->ijk", random.standard_normal(rank),
                          *factors)
        noise = random.standard_normal(clean.shape)
        scale = np.linalg.norm(clean) / np.linalg.norm(noise)
        cubes.append(clean + noise * scale * 10 ** (-snr / 20))
    return np.array(cubes)


def time_numpy(method: Method, stack: Array) -> tuple[float, Array]:
    passes, start = 0, time.process_time()
    while time.process_time() - start < LEAST_SECONDS:
        results = [method(t) for t in stack]
        passes += 1
    return (time.process_time() - start) / passes, np.array(results)


def child_seconds(*command: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([str(word) for word in command], check=True,
                   env={**os.environ, "GOMAXPROCS": "1"})
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def time_go(program: Path, name: str, path: Path) -> tuple[float, Array]:
    """Time one pass, without the start of the program and its files."""
    out = path.with_name("out.npy")
    overhead, passes = child_seconds(program, name, 0, path, out), 1
    while True:
        seconds = child_seconds(program, name, passes, path, out) - overhead
        if seconds >= LEAST_SECONDS:
            return seconds / passes, np.load(out)
        passes = int(passes * 1.3 * LEAST_SECONDS / max(seconds, 0.005)) + 1


def compare(program: Path, name: str, method: Method, path: Path,
            repeats: int) -> tuple[float, float, float]:
    """Return NumPy's seconds, ours, and the largest relative difference."""
    stack = np.load(path)
    theirs, ours = [], []
    for _ in range(repeats):
        seconds, expected = time_numpy(method, stack)
        theirs.append(seconds)
        seconds, results = time_go(program, name, path)
        ours.append(seconds)
    difference = max(float(np.linalg.norm(a - b) / np.linalg.norm(t))
                     for a, b, t in zip(results, expected, stack))
    return min(theirs), min(ours), difference


def table(title: str, program: Path, methods: dict[str, Method],
          paths: list[Path], count: int, repeats: int) -> None:
    print(f"\n{title}\n{'':10}{'NumPy ms':>10}{'ecgpipe ms':>12}"
          f"{'ratio':>8}{'difference':>12}")
    rows = {}
    for name, method in methods.items():
        parts = np.array([compare(program, name, method, path, repeats)
                          for path in paths])
        rows[name] = parts
    rows["all six"] = np.concatenate(list(rows.values()))
    for name, parts in rows.items():
        theirs, ours = 1000 * parts[:, :2].sum(axis=0) / count
        print(f"{name:10}{theirs:10.2f}{ours:12.2f}{theirs / ours:8.1f}"
              f"{parts[:, 2].max():12.0e}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("input", help="a folder of 12-lead records")
    parser.add_argument("--records", type=int, default=5,
                        help="how many of them to use (default 5)")
    parser.add_argument("--repeats", type=int, default=3,
                        help="timings of each side (default 3)")
    parser.add_argument("--purego", action="store_true",
                        help="time the portable path")
    parser.add_argument("--no-cubes", action="store_true",
                        help="leave out the 50x50x50 tensors")
    args = parser.parse_args()
    if min(args.records, args.repeats) < 1:
        parser.error("--records and --repeats must be at least 1")

    sys.dont_write_bytecode = True
    methods = importlib.import_module("baseline.denoisers").METHODS
    with tempfile.TemporaryDirectory() as folder:
        program, whole, windows, cubes = (
            Path(folder, name)
            for name in ("denoisers", "whole.npy", "windows.npy", "cubes.npy"))
        subprocess.run(["go", "build", "-tags", "purego" * args.purego,
                        "-o", program, "./bench/denoisers"],
                       cwd=ROOT, check=True)
        child_seconds(program, "tensors", args.input, args.records,
                      whole, windows)
        records = len(np.load(whole)) // SNRS
        table(f"A record's {2 * SNRS} noisy ECG tensors (mean of {records})",
              program, methods, [whole, windows], records, args.repeats)
        if not args.no_cubes:
            np.save(cubes, low_rank_cubes())
            table("A 50x50x50 tensor (mean of 3)", program, methods, [cubes],
                  3, args.repeats)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)  # the program has said why

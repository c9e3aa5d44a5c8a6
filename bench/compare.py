"""Time ecgpipe against NumPy and C, in turn and on the same records.

    python3 bench/compare.py ptbdb [--seconds 90] [--rounds 3] [--calibrate]

Times are wall-clock, so keep the machine idle; of several rounds the median
counts. ecgpipe is timed as a whole process. The baseline is not charged for
starting Python or importing NumPy.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
STAGES = ("read", "noise", "strings and features", "denoise", "write")


def output_of(*command: object, env: dict[str, str] | None = None) -> str:
    return subprocess.run([str(word) for word in command], check=True, cwd=ROOT, env=env,
                          stdout=subprocess.PIPE, text=True).stdout


class Contest:
    def __init__(self, work: Path, headers: list[Path], seconds: float) -> None:
        self.work, self.headers, self.seconds = work, headers, seconds
        self.times: dict[str, list[float]] = defaultdict(list)
        output_of("go", "build", "-o", work / "fast", "./cmd/ecgpipe")
        output_of("go", "build", "-tags", "purego", "-o", work / "portable", "./cmd/ecgpipe")
        output_of("go", "build", "-o", work / "stages", "./bench/stages")
        output_of("cc", "-O3", "-march=native", "-shared", "-fPIC", "-o", work / "condat.so",
                  "bench/baseline/condat.c")

    def baseline(self) -> None:
        # One thread, and OpenBLAS's own choice of kernels.
        env = {name: value for name, value in os.environ.items() if "OPENBLAS" not in name}
        stages = json.loads(output_of(
            sys.executable, "bench/baseline/pipeline.py", self.work / "condat.so", self.work,
            self.seconds, *self.headers, env=env | {"OPENBLAS_NUM_THREADS": "1"}))
        self.times["baseline"].append(sum(stages.values()))
        self.times["baseline strings"].append(stages["strings"])
        stages["strings and features"] = stages["strings"] + stages["features"]
        for stage in STAGES:
            self.times["baseline " + stage].append(stages[stage])

    def stages(self) -> None:
        stages = json.loads(output_of(self.work / "stages", self.seconds, *self.headers))
        for stage in STAGES:
            self.times[stage].append(stages[stage])

    def command(self, name: str, program: str, verb: str, *flags: object) -> None:
        output = self.work / f"{verb}-output"
        shutil.rmtree(output, ignore_errors=True)
        start = time.perf_counter()
        output_of(self.work / program, verb, *self.headers, "-o", output, "--quiet",
                  "--seconds", self.seconds, *flags)
        self.times[name].append(time.perf_counter() - start)

    def run(self, name: str, methods: str, workers: int = 1, program: str = "fast") -> None:
        self.command(name, program, "run", "--methods", methods, "--workers", workers)

    def largest_difference(self) -> float:
        """Compare both sides' as-recorded tensors, to show that they do the same job."""
        path = self.work / "clean.npz"
        output_of(self.work / "fast", "export", self.work / "run-output", "-o", path,
                  "--layout", "windows")
        with np.load(path) as ours:
            return max(
                float(abs(np.load(self.work / f"{Path(name).name}-windows.npy")[0] - x).max())
                for name, x in zip(ours["record"], ours["X"]))

    def cost(self, name: str) -> float:
        return 1000 * median(self.times[name]) / len(self.headers)

    def print_ratio(self, title: str, slow: str, fast: str) -> None:
        print(f"{title:44}{self.cost(slow):9.1f}{self.cost(fast):9.1f}"
              f"{self.cost(slow) / self.cost(fast):8.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", nargs="+", type=Path,
                        help="folders or headers of 12-lead records in format 16, with no gaps")
    parser.add_argument("--seconds", type=float, default=90)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--calibrate", action="store_true", help="time calibrate as well")
    args = parser.parse_args()
    headers = [header.resolve() for path in args.inputs
               for header in (sorted(path.rglob("*.hea")) if path.is_dir() else [path])]
    if not headers:
        parser.error("the inputs hold no .hea files")

    with tempfile.TemporaryDirectory() as work:
        contest = Contest(Path(work), headers, args.seconds)
        for _ in range(args.rounds):
            contest.baseline()
            contest.run("paper", "paper")
            contest.run("two workers", "paper", workers=2)
            contest.stages()
            contest.run("portable", "paper", program="portable")
            contest.run("leadwiener", "paper,leadwiener")
            contest.run("all", "all")
            if args.calibrate:
                contest.command("calibrate", "fast", "calibrate", "--workers", 1)
        difference = contest.largest_difference()

    print(f"{len(headers)} records; ms a record, median of {args.rounds} rounds")
    print(f"{'':44}{'first':>9}{'second':>9}{'ratio':>8}")
    for stage in STAGES:
        contest.print_ratio(f"baseline / ecgpipe: {stage}", "baseline " + stage, stage)
    contest.print_ratio("baseline / --methods paper", "baseline", "paper")
    contest.print_ratio("baseline / the same, portable build", "baseline", "portable")
    contest.print_ratio("one worker / two", "paper", "two workers")
    contest.print_ratio("paper and leadwiener / paper", "leadwiener", "paper")
    contest.print_ratio("all methods / paper", "all", "paper")
    if args.calibrate:
        contest.print_ratio("calibrate / paper", "calibrate", "paper")
    print(f"The baseline spends {contest.cost('baseline strings'):.0f} ms a record in C.")
    print(f"The two sides' as-recorded tensors differ by at most {difference:.1e}.")


if __name__ == "__main__":
    main()

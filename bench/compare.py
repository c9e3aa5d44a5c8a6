"""Time ecgpipe against NumPy and C, in turn and on the same records.

    python3 bench/compare.py ptbdb [--short ptb-xl/records500/00000] [--rounds 3] [--calibrate]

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


def build(work: Path) -> None:
    output_of("go", "build", "-o", work / "fast", "./cmd/ecgpipe")
    output_of("go", "build", "-tags", "purego", "-o", work / "portable", "./cmd/ecgpipe")
    output_of("go", "build", "-o", work / "stages", "./bench/stages")
    output_of("cc", "-O3", "-march=native", "-shared", "-fPIC", "-o", work / "condat.so",
              "bench/baseline/condat.c")


class Contest:
    def __init__(self, work: Path, headers: list[Path], seconds: float) -> None:
        self.work, self.headers, self.seconds = work, headers, seconds
        self.times: dict[str, list[float]] = defaultdict(list)

    def baseline(self) -> None:
        # One thread, and OpenBLAS's own choice of kernels.
        env = {name: value for name, value in os.environ.items() if "OPENBLAS" not in name}
        stages = json.loads(output_of(
            sys.executable, "bench/baseline/pipeline.py", self.work / "condat.so", self.work,
            self.seconds, *self.headers, env=env | {"OPENBLAS_NUM_THREADS": "1"}))
        self.times["baseline"].append(sum(stages.values()))
        stages["strings and features"] = stages["strings"] + stages["features"]
        for stage in STAGES:
            self.times["baseline " + stage].append(stages[stage])

    def stages(self) -> None:
        stages = json.loads(output_of(self.work / "stages", self.seconds, *self.headers))
        stages["write"] += stages["serial"]
        for stage in (*STAGES, "serial"):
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
                  "--layout", "windows", "--quiet")
        with np.load(path) as ours:
            return max(
                float(abs(np.load(self.work / f"{Path(name).name}-windows.npy")[0] - x).max())
                for name, x in zip(ours["record"], ours["X"]))

    def cost(self, name: str) -> float:
        return 1000 * median(self.times[name]) / len(self.headers)

    def grid(self) -> None:
        self.run("paper", "paper")
        self.run("two workers", "paper", workers=2)

    def play(self, calibrate: bool) -> None:
        # The grid is brief beside the baseline, so it is timed at several moments.
        self.baseline()
        self.grid()
        self.run("portable", "paper", program="portable")
        self.grid()
        self.run("all", "all")
        self.grid()
        self.stages()
        if calibrate:
            self.command("calibrate", "fast", "calibrate", "--workers", 1)


def print_table(contests: list[Contest], calibrate: bool) -> None:
    rows = [("the paper's grid", "baseline", "paper"),
            *((f"&emsp;{stage}", "baseline " + stage, stage) for stage in STAGES),
            ("the paper's grid, portable path", "baseline", "portable"),
            ("the default run, against the baseline's grid", "baseline", "all"),
            ("one worker against two", "paper", "two workers"),
            ("all of the grid against its serial part", "paper", "serial")]
    if calibrate:
        rows.append(("`calibrate` against the grid", "calibrate", "paper"))
    print("|ms a record|" + "".join(f"{c.seconds:g} s: first|second|ratio|" for c in contests))
    print("|---|" + "---|" * 3 * len(contests))
    for title, slow, fast in rows:
        print(f"|{title}|" + "".join(
            f"{c.cost(slow):,.1f}|{c.cost(fast):,.1f}|{c.cost(slow) / c.cost(fast):.3g}|"
            for c in contests))


def headers_in(paths: list[Path]) -> list[Path]:
    headers = [header.resolve() for path in paths
               for header in (sorted(path.rglob("*.hea")) if path.is_dir() else [path])]
    return headers or sys.exit(f"there are no .hea files in {paths[0]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", nargs="+", type=Path,
                        help="folders or headers of 12-lead records in format 16, with no gaps")
    parser.add_argument("--seconds", type=float, default=90)
    parser.add_argument("--short", nargs="+", type=Path, help="records of 10 s, for more columns")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--calibrate", action="store_true", help="time calibrate as well")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        contests = [Contest(Path(work), headers_in(args.inputs), args.seconds)]
        if args.short:
            contests.append(Contest(Path(work), headers_in(args.short), 10))
        build(Path(work))
        difference = 0.0
        for contest in contests:
            for _ in range(args.rounds):
                contest.play(args.calibrate)
            difference = max(difference, contest.largest_difference())
    print_table(contests, args.calibrate)
    print(f"\n{' and '.join(str(len(c.headers)) for c in contests)} records; the median of "
          f"{args.rounds} rounds. As-recorded tensors differ by at most {difference:.1e}.")


if __name__ == "__main__":
    main()

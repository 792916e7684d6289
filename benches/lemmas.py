#!/usr/bin/env python3
"""Has z3 check a sample of the lemmas that realprop uses on the SMT-LIB files under FOLDER.

    pip install -r benches/requirements.txt
    cargo build --release
    benches/lemmas.py FOLDER [-- REALPROP_ARGUMENTS]

Exits with 1 if z3 finds a counterexample to one.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import z3
from peers import command, run


def verdict(problem: str, seconds: float) -> str:
    solver = z3.SolverFor("NRA") if "exists" in problem else z3.Solver()
    solver.set(timeout=round(1000 * seconds))
    solver.from_string(problem.removesuffix("(check-sat)\n"))
    return str(solver.check())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--sample", type=int, default=3, help="lemmas for each file and technique")
    parser.add_argument("--limit", type=float, default=0.5, help="seconds for each file and each lemma")
    args = parser.parse_args()
    choose = random.Random(0)
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for file in sorted(args.folder.rglob("*.smt2")):
        with tempfile.NamedTemporaryFile("r") as log:
            run([*command("realprop"), *args.arguments, f"--option=lemma-file={log.name}"], file, args.limit)
            # What follows the last separator is empty, or was cut short.
            problems = log.read().split("(reset)\n")[:-1]
        by_technique = defaultdict(list)
        for problem in problems:
            by_technique[problem.split(maxsplit=2)[1]].append(problem)
        for technique, own in by_technique.items():
            for problem in choose.sample(own, min(args.sample, len(own))):
                answer = verdict(problem, args.limit)
                tally[technique][answer] += 1
                if answer == "sat":
                    print(f"; A wrong lemma on {file}:\n{problem}")
    print("| Technique | Confirmed | Undecided | Wrong |\n|---|---:|---:|---:|")
    for technique, counts in sorted(tally.items()):
        print(f"| {technique} | {counts['unsat']} | {counts['unknown']} | {counts['sat']} |")
    return any(counts["sat"] for counts in tally.values())


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Checks a second in incremental use, against z3 and Yices.

For each SMT-LIB file under FOLDER, makes a walk over its atoms like that of a SAT search: push a
literal and check, and after a conflict or at a full assignment pop some. realprop takes the walk
through its C ABI. The peers take it as a script, less the time of that script without the walk.

    pip install -r benches/requirements.txt
    cargo build --release
    benches/walks.py FOLDER

Exits with 1 if a peer answers a check differently.
"""

import argparse
import ctypes
import random
import statistics
import sys
import tempfile
import time
from ctypes import c_size_t, c_void_p
from pathlib import Path

import z3
from atoms import LIBRARY, NotPolynomial, atom_text, atoms_of, load_library
from peers import command, run

ANSWERS = {10: "sat", 20: "unsat", 0: "unknown"}
PEERS = {"z3": "z3", "yices": "yices --incremental --mcsat"}

# Pop this many literals, then push this one and check.
Step = tuple[int, int]


class Stack:
    def __init__(self, library: ctypes.CDLL, atoms: list[str], seconds: float) -> None:
        self.library, self.handle = library, c_void_p(library.realprop_new())
        library.realprop_set_option(self.handle, b"timeout-ms", b"%d" % (1000 * seconds))
        for var, atom in enumerate(atoms, 1):
            if library.realprop_atom_parse(self.handle, var, atom.encode()) < 0:
                raise NotPolynomial

    def __del__(self) -> None:
        self.library.realprop_free(self.handle)

    def take(self, step: Step) -> str:
        self.library.realprop_pop(self.handle, c_size_t(step[0]))
        self.library.realprop_push(self.handle, step[1])
        return ANSWERS[self.library.realprop_check(self.handle)]


def make_walk(stack: Stack, atoms: int, length: int) -> list[Step]:
    choose = random.Random(0)
    steps: list[Step] = []
    trail: list[int] = []
    answer = "sat"
    while len(steps) < length and answer != "unknown":
        pops = choose.randint(1, len(trail)) if answer == "unsat" or len(trail) == atoms else 0
        flipped = -trail[-1] if answer == "unsat" else None
        del trail[len(trail) - pops :]
        free = [var for var in range(1, atoms + 1) if var not in trail and -var not in trail]
        trail.append(flipped or choose.choice(free) * choose.choice([1, -1]))
        steps.append((pops, trail[-1]))
        answer = stack.take(steps[-1])
    return steps


def script(atoms: list[z3.BoolRef], steps: list[Step]) -> str:
    declarer = z3.Solver()
    declarer.add(atoms)
    lines = ["(set-logic QF_NRA)", declarer.sexpr().split("(assert")[0]]
    lines += [f"(define-fun atom!{var} () Bool {atom.sexpr()})" for var, atom in enumerate(atoms, 1)]
    for pops, lit in steps:
        literal = f"atom!{lit}" if lit > 0 else f"(not atom!{-lit})"
        lines.append(f"(pop {pops})" * (pops > 0) + f"(push 1)(assert {literal})(check-sat)")
    return "\n".join(lines)


def run_peer(peer: str, atoms: list[z3.BoolRef], steps: list[Step], limit: float) -> tuple[list[str], float]:
    runs = []
    for walk in ([], steps):
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(script(atoms, walk))
            file.flush()
            runs.append(run(command(PEERS[peer]), Path(file.name), limit))
    return runs[1].answers, runs[1].seconds - runs[0].seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=300)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth file")
    parser.add_argument("--limit", type=float, default=2, help="seconds for each walk")
    parser.add_argument("--each", action="store_true", help="print a line for each walk")
    args = parser.parse_args()
    library = load_library(LIBRARY)
    walks: list[dict[str, float]] = []
    unfinished = dict.fromkeys(["realprop", *PEERS], 0)
    disputes = 0
    for path in sorted(args.folder.rglob("*.smt2"))[:: args.every]:
        try:
            atoms = atoms_of(z3.And(z3.parse_smt2_file(str(path))))
            texts = [atom_text(atom) for atom in atoms]
            steps = make_walk(Stack(library, texts, args.limit), len(atoms), args.steps * bool(atoms))
        except (NotPolynomial, z3.Z3Exception, RecursionError):
            continue
        stack, start = Stack(library, texts, args.limit), time.thread_time()
        own = [stack.take(step) for step in steps]
        results = {"realprop": (own, time.thread_time() - start)}
        results |= {peer: run_peer(peer, atoms, steps, args.limit) for peer in PEERS}
        walk = {}
        for solver, (answers, seconds) in results.items():
            if len(answers) < len(steps) or "unknown" in answers or seconds > args.limit:
                unfinished[solver] += 1
            elif any({ours, theirs} == {"sat", "unsat"} for ours, theirs in zip(own, answers)):
                print(f"{solver} answers differently on {path}")
                disputes += 1
            elif steps:
                walk[solver] = 1e6 * seconds / len(steps)
        if args.each:
            print(path.name, *(f"{solver} {micros:.0f}" for solver, micros in walk.items()), flush=True)
        walks += [walk] * (len(walk) == len(results))
    if not walks:
        sys.exit("no walk was finished by all solvers")
    print(f"{len(walks)} walks that all finish, in microseconds for each check\n")
    print("| Solver | Mean | Median | Mean, relative | Walks unfinished |\n|---|---:|---:|---:|---:|")
    base = statistics.mean(walk["realprop"] for walk in walks)
    for solver, missed in unfinished.items():
        mean, median = (average([walk[solver] for walk in walks]) for average in (statistics.mean, statistics.median))
        print(f"| {solver} | {mean:.1f} | {median:.1f} | {mean / base:.1f} | {missed} |")
    return disputes > 0


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Measures how soon a timeout and Ctrl-C end a check, on every .smt2 file under a folder.

    benches/stops.py FOLDER
    benches/stops.py FOLDER --after 0.05 0.3 2 --memory-mb 16

Each file is read up to its first check-sat. That check is then stopped after each of the delays, once
by the time limit and once by SIGINT, all in one process. Lateness is the time from the moment it was
to stop until `unknown` arrives. It is wall time, so use an idle machine. Whatever is answered after
a stop must agree with the file's status. With --memory-mb, one more check runs under that limit.
Exits 1 on a wrong answer, a crash, or a stop that is later than --allow.
"""

import argparse
import re
import select
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

# A stop that takes this many seconds is not waited for.
PATIENCE = 10.0


class Stop(NamedTuple):
    late_ms: float
    how: str
    file: Path


class Fault(Exception):
    pass


class Solver:
    def __init__(self, process: "subprocess.Popen[bytes]", script: bytes) -> None:
        assert process.stdin and process.stdout
        self.process, self.commands, self.responses = process, process.stdin, process.stdout
        status = re.search(rb":status\s+(sat|unsat)", script)
        self.status = status[1].decode() if status else None
        self.send(re.split(rb"\(\s*check-sat", script)[0] + b'\n(echo "read")')
        while self.response(60) != '"read"':
            pass

    def send(self, commands: bytes) -> None:
        while commands:
            commands = commands[self.commands.write(commands) :]

    def has_response(self, seconds: float) -> bool:
        return bool(select.select([self.responses], [], [], seconds)[0])

    def response(self, seconds: float) -> str:
        if not self.has_response(seconds):
            raise Fault(f"no response in {seconds:g} s")
        line = self.responses.readline().decode().strip()
        if not line or line.startswith("(error") or line in ("sat", "unsat") and self.status not in (None, line):
            raise Fault(line or f"ended with status {self.process.wait()}")
        return line

    def lateness(self, delay: float, by_signal: bool) -> float | None:
        """In seconds, or None if the check was decided."""
        self.send(b"(set-option :timeout %d) (check-sat)" % (0 if by_signal else round(delay * 1000)))
        due = time.perf_counter() + delay
        if by_signal and not self.has_response(delay):
            due = time.perf_counter()
            self.process.send_signal(signal.SIGINT)
        return time.perf_counter() - due if self.response(delay + PATIENCE) == "unknown" else None


def measure(file: Path, args: argparse.Namespace) -> list[Stop]:
    pipe = subprocess.PIPE
    stops: list[Stop] = []
    with subprocess.Popen([args.command, "--check-model"], stdin=pipe, stdout=pipe, bufsize=0) as process:
        try:
            solver = Solver(process, file.read_bytes())
            for delay, by_signal in [(delay, by_signal) for delay in args.after for by_signal in (False, True)]:
                if (late := solver.lateness(delay, by_signal)) is None:
                    return stops
                stops.append(Stop(1000 * late, f"{'SIGINT' if by_signal else 'timeout'} at {delay:g} s", file))
            if args.memory_mb:
                solver.send(b"(set-option :memory-mb %d)" % args.memory_mb)
                solver.lateness(max(args.after), by_signal=False)
            return stops
        finally:
            process.kill()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--command", default="target/release/realprop")
    parser.add_argument("--after", type=float, nargs="+", default=[0.02, 0.2, 1], help="the delays, in seconds")
    parser.add_argument("--allow", type=float, default=50, help="milliseconds; default: 50")
    parser.add_argument("--memory-mb", type=int)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth file")
    args = parser.parse_args()

    files = sorted(args.folder.rglob("*.smt2"))[:: args.every]
    if not files:
        parser.error("no .smt2 files there")
    stops, faults = [], 0
    for file in files:
        try:
            stops += measure(file, args)
        except (Fault, BrokenPipeError) as fault:
            faults += 1
            print(f"FAULT {file}: {fault}", flush=True)
    stops.sort(reverse=True)
    for stop in stops[:10]:
        print(f"{stop.late_ms:8.1f} ms  {stop.how:18} {stop.file}")
    late = sum(stop.late_ms > args.allow for stop in stops)
    median = f", median {stops[len(stops) // 2].late_ms:.1f} ms" if stops else ""
    print(f"{len(files)} files, {len(stops)} stops{median}, {late} later than {args.allow:g} ms, {faults} faults")
    return bool(late or faults)


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Gcds, resultants, factoring, root isolation and signs at algebraic points, beside FLINT.

    pip install -r benches/requirements.txt
    benches/kernel.py

FLINT's nearest operation to real root isolation finds all complex roots, and it has none for signs.
Exits with 1 if the results differ.
"""

import math
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from itertools import product

from flint import fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly
from peers import ROOT

RING = fmpz_mpoly_ctx.get(("x", 6), "lex")
X, Y, Z, U, _, _ = RING.gens()
DRAW = random.Random(1)

Case = tuple[str, str, list[fmpz_mpoly]]


def draw(variables: int, degree: int, bits: int, terms: int | None = None) -> fmpz_mpoly:
    """Dense up to a total degree, or with so many of those terms."""
    powers = [own for own in product(range(degree + 1), repeat=variables) if sum(own) <= degree]
    chosen = DRAW.sample(powers, terms) if terms else powers
    padding = (0,) * (6 - variables)
    return RING.from_dict({own + padding: DRAW.randint(-(2**bits), 2**bits) or 1 for own in chosen})


def cases() -> Iterator[Case]:
    shapes = {
        "1 variable, degree 40, 200 bits": (1, 40, 200, None),
        "2 variables, degree 8, 28 bits": (2, 8, 28, None),
        "3 variables, degree 4, 20 bits": (3, 4, 20, None),
        "6 variables, degree 4, 12 terms": (6, 4, 8, 12),
    }
    for name, shape in shapes.items():
        p, q, r = (draw(*shape) for _ in range(3))
        yield "gcd", name, [p * r, q * r]
        yield "resultant", name, [p, q]
        yield "factor", name, [p * q]
    yield "roots", "random, degree 100, 200 bits", [draw(1, 100, 200)]
    yield "roots", "Wilkinson, degree 30, plus 1", [math.prod(X - root for root in range(30)) + 1]
    yield "roots", "Mignotte, degree 40", [X**40 - 2 * (1000 * X - 1) ** 2]
    tower = [X**2 - 3, Y**2 - X - 5, Z**3 - X * Y - 1, U**2 - Z - Y]
    yield "sign", "four nested radicals, not zero", [*tower, draw(4, 4, 20)]
    yield "sign", "four nested radicals, zero", [*tower, (U**2 - Y) ** 3 - X * Y - 1]
    yield "sign", "zero by a hidden relation", [X**2 - 2, Y**2 - 3, Z**2 - 6, U**2 - 5 - 2 * Z, X + Y - U]


def run_flint(operation: str, polys: list[fmpz_mpoly]) -> tuple[float, int]:
    dense = all(sum(poly.degrees()[1:]) == 0 for poly in polys)
    p, q = (
        fmpz_poly([own[(power, 0, 0, 0, 0, 0)] for power in range(own.degrees()[0] + 1)]) if dense else own
        for own in (polys[0], polys[-1])
    )
    operations: dict[str, Callable[[], int]] = {
        "gcd": lambda: len(p.gcd(q)),
        "resultant": lambda: int(p.resultant(q) != 0) if dense else len(p.resultant(q, 0)),
        "factor": lambda: len(p.factor()[1]),
        "roots": lambda: sum(root.imag == 0 for root, _ in p.complex_roots()),
    }
    start, results = time.perf_counter(), []
    while time.perf_counter() - start < 0.1:
        results.append(operations[operation]())
    return (time.perf_counter() - start) / len(results), results[0]


def encode(operation: str, polys: list[fmpz_mpoly]) -> str:
    texts = (";".join(" ".join(map(str, (c, *powers))) for powers, c in poly.terms()) for poly in polys)
    return "|".join([operation, *texts])


def main() -> int:
    all_cases = sorted(cases(), key=lambda case: case[0])
    lines = "\n".join(encode(operation, polys) for operation, _, polys in all_cases)
    bench = ["cargo", "bench", "--quiet", "--bench", "kernel"]
    answers = subprocess.run(bench, cwd=ROOT, input=lines, text=True, stdout=subprocess.PIPE, check=True)
    print("| Operation | Input | Microseconds | Relative to FLINT |\n|---|---|---:|---:|")
    differences = 0
    for (operation, name, polys), answer in zip(all_cases, answers.stdout.splitlines(), strict=True):
        seconds, checksum = map(float, answer.split())
        ratio = ""
        if operation != "sign":
            peer_seconds, peer_checksum = run_flint(operation, polys)
            differences += checksum != peer_checksum
            ratio = f"{seconds / peer_seconds:.2f}" if checksum == peer_checksum else "results differ"
        print(f"| {operation} | {name} | {1e6 * seconds:.0f} | {ratio} |")
    return differences > 0


if __name__ == "__main__":
    sys.exit(main())

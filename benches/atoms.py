"""Takes the atoms of an SMT-LIB file, which z3 has read, to realprop's C ABI."""

import ctypes
import sys
from pathlib import Path

import z3
from peers import ROOT

LIBRARY = ROOT / f"target/release/librealprop.{'dylib' if sys.platform == 'darwin' else 'so'}"
RELATIONS = {
    z3.Z3_OP_LT: "<",
    z3.Z3_OP_LE: "<=",
    z3.Z3_OP_EQ: "=",
    z3.Z3_OP_DISTINCT: "!=",
    z3.Z3_OP_GE: ">=",
    z3.Z3_OP_GT: ">",
}
OPERATORS = {z3.Z3_OP_ADD: "+", z3.Z3_OP_SUB: "-", z3.Z3_OP_MUL: "*", z3.Z3_OP_DIV: "/"}


class NotPolynomial(Exception):
    """The file has something other than polynomial constraints over the reals."""


def load_library(path: Path) -> ctypes.CDLL:
    library = ctypes.CDLL(str(path))
    library.realprop_new.restype = ctypes.c_void_p
    library.realprop_last_error.restype = ctypes.c_char_p
    return library


def term_text(term: z3.ExprRef) -> str:
    if z3.is_int_value(term) or z3.is_rational_value(term):
        return f"({term.as_string()})"
    kind, parts = term.decl().kind(), [term_text(part) for part in term.children()]
    if kind == z3.Z3_OP_UNINTERPRETED and z3.is_real(term) and not parts:
        return f"v{term.decl().name().encode().hex()}"
    if kind in (z3.Z3_OP_UMINUS, z3.Z3_OP_TO_REAL):
        return f"(-{parts[0]})" if kind == z3.Z3_OP_UMINUS else parts[0]
    if kind not in OPERATORS:
        raise NotPolynomial
    return f"({OPERATORS[kind].join(parts)})"


def atoms_of(formula: z3.BoolRef) -> list[z3.BoolRef]:
    atoms, seen, open_terms = [], set(), [formula]
    while open_terms:
        term = open_terms.pop()
        if term.get_id() not in seen:
            seen.add(term.get_id())
            if term.num_args() and z3.is_arith(term.arg(0)):
                atoms.append(term)
            else:
                open_terms += reversed(term.children())
    return atoms


def atom_text(atom: z3.BoolRef) -> str:
    if atom.decl().kind() not in RELATIONS or atom.num_args() != 2:
        raise NotPolynomial
    return f" {RELATIONS[atom.decl().kind()]} ".join(map(term_text, atom.children()))

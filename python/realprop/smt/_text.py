"""Terms to SMT-LIB, and the front end's responses back to terms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from .._numbers import digits, parsed
from ._expressions import (
    BOOL,
    FALSE,
    INT,
    REAL,
    TRUE,
    AlgebraicNumRef,
    ExprRef,
    FuncDeclRef,
    QuantifierRef,
    SortRef,
    below,
    cast,
    make,
    number,
    operands,
    operation,
    unify,
)

Tree: TypeAlias = "str | list[Tree]"

# A longer text gets a name, or a chain of terms would be copied at each link.
_LONGEST_INLINE = 2000
_TOKEN = re.compile(r'[()]|\|[^|]*\||"(?:[^"]|"")*"|;[^\n]*|[^\s()|";]+')
_PLAIN = re.compile(r"[A-Za-z_~!$%^&*<>?][\w~!@$%^&*+=<>.?/-]*", re.ASCII)


def quoted(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else f"|{name}|"


def _numeral(value: Fraction | int, point: str = "") -> str:
    text = digits(abs(value.numerator)) + point
    if value.denominator != 1:
        text = f"(/ {text} {digits(value.denominator)}{point})"
    return f"(- {text})" if value < 0 else text


def declaration(name: str, decl: FuncDeclRef) -> str:
    return f"(declare-fun {name} ({' '.join(map(str, decl.parameters))}) {decl.result})"


def write(root: ExprRef, name: Callable[[FuncDeclRef], str]) -> str:
    terms = below(root)
    uses = Counter(id(arg) for term in terms for arg in operands(term))
    texts: dict[ExprRef, str] = {}
    lets: list[str] = []
    for term in terms:
        args = [texts[arg] for arg in operands(term)]
        if term.op == "number":
            text = _numeral(term.data, ".0" if term.result is REAL else "")
        elif isinstance(term, AlgebraicNumRef):
            summands = (f"(* {_numeral(c.data)} (^ x {power}))" for power, c in enumerate(term.poly()))
            text = f"(root-obj (+ {' '.join(summands)}) {term.index()})"
        elif isinstance(term, QuantifierRef):
            bindings = "".join(f"({name(variable.data)} {variable.result})" for variable in term.args[:-1])
            text = f"({term.op} ({bindings}) {write(term.args[-1], name)})"
        elif len(args) == 1 and term.op in ("and", "or", "+", "*"):
            text = args[0]
        else:
            head = name(term.data) if term.op == "apply" else term.op
            text = f"({head} {' '.join(args)})" if args else head
        if term.args and term is not root and (uses[id(term)] > 1 or len(text) > _LONGEST_INLINE):
            lets.append(f"(let ((?{len(lets)} {text})) ")
            text = f"?{len(lets) - 1}"
        texts[term] = text
    return "".join(lets) + texts[root] + ")" * len(lets)


def parse(text: str) -> list[Any]:
    """The S-expressions in a text. A value that a comment calls approximate becomes (decimal value)."""
    open_lists: list[list[Any]] = [[]]
    for token in _TOKEN.findall(text):
        if token == "(":
            open_lists.append([])
        elif token == ")":
            open_lists[-2].append(open_lists.pop())
        elif token.startswith(";"):
            open_lists[-1][-1] = ["decimal", open_lists[-1][-1]]
        else:
            open_lists[-1].append(token)
    return open_lists[0]


def _polynomial(tree: Tree) -> dict[int, int]:
    """The coefficients in a root-obj, whose summands are numbers, powers, and products of the two."""
    if isinstance(tree, str):
        return {1: 1} if tree == "x" else {0: int(parsed(tree))}
    head, *args = tree
    parts = [*map(_polynomial, args)]
    if head == "+":
        return {power: coefficient for part in parts for power, coefficient in part.items()}
    if head == "^":
        return {parts[1][0]: 1}
    return {0: -parts[0][0]} if head == "-" else dict.fromkeys(parts[1], parts[0][0])


def _rational(tree: Tree) -> Fraction:
    if isinstance(tree, str):
        return parsed(tree)
    return -_rational(tree[1]) if tree[0] == "-" else _rational(tree[1]) / _rational(tree[2])


def value(tree: Any, sort: SortRef) -> Any:
    if sort == BOOL:
        return TRUE if tree == "true" else FALSE
    if tree[0] == "decimal":
        return make("decimal", REAL, (), _rational(tree[1]))
    if tree[0] == "root-obj":
        coefficients = _polynomial(tree[1])
        dense = tuple(coefficients.get(power, 0) for power in range(max(coefficients) + 1))
        return make("root", REAL, (), (dense, int(tree[2])))
    return number(_rational(tree), sort)


def applied(op: str, args: list[ExprRef]) -> Any:
    """One of SMT-LIB's operators, on reals and integers alike."""
    if op in ("and", "or") and not args:
        return TRUE if op == "and" else FALSE
    if op == "ite":
        branches, sort = unify(args[1:], BOOL)
        return make(op, sort, [args[0], *branches])
    if op == "to_real":
        return cast(args[0], REAL)
    if op == "is_int":
        return make(op, BOOL, [cast(args[0], REAL)])
    if op == "to_int":
        return args[0] if args[0].result is INT else make(op, INT, args)
    if op == "/":
        args = unify(args, REAL)[0]
        if args[0].op == args[1].op == "number" and args[1].data:
            return number(args[0].data / args[1].data, REAL)
    return -args[0] if op == "-" and len(args) == 1 else operation(op, args)  # type: ignore[operator]


def read(tree: Any, constants: Mapping[str, ExprRef]) -> Any:
    """A term of `get-qe`'s, which is shallow."""
    if isinstance(tree, list):
        return applied(tree[0], [read(arg, constants) for arg in tree[1:]])
    return constants[tree] if tree in constants else value(tree, BOOL if tree in ("true", "false") else REAL)

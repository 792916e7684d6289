"""Models, which outlive the state of their solver."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ._expressions import (
    REAL,
    ExprRef,
    FuncDeclRef,
    QuantifierRef,
    Z3Exception,
    below,
    cast,
    declarations,
    fold,
    lift,
    make,
)
from ._functions import If, Q, substitute
from ._script import Script, ground_value
from ._simplify import simplify
from ._text import parse, value

_APPROXIMATE = "; approximate"
# A model's tables for these operators, by zero.
_BY_ZERO = {"/": "/0", "div": "div0", "mod": "mod0"}


class FuncInterp:
    """A function's value: a table, and one value for all other arguments."""

    def __init__(self, decl: FuncDeclRef, body: Any) -> None:
        self._entries: list[list[Any]] = []
        while body[0] == "ite":
            _, condition, result, body = body
            equations = condition[1:] if condition[0] == "and" else [condition]
            arguments = [value(equation[2], sort) for equation, sort in zip(equations, decl.parameters)]
            self._entries.append([*arguments, value(result, decl.result)])
        self._otherwise = value(body, decl.result)

    def else_value(self) -> Any:
        return self._otherwise

    def num_entries(self) -> int:
        return len(self._entries)

    def as_list(self) -> list[Any]:
        return [*self._entries, self._otherwise]

    def __repr__(self) -> str:
        entries = [f"{tuple(own[:-1]) if len(own) > 2 else own[0]} -> {own[-1]}" for own in self._entries]
        return f"[{', '.join([*entries, f'else -> {self._otherwise}'])}]"


class ModelRef:
    """It asks its solver for as long as that has the model, and then a script of its own."""

    def __init__(self, script: Script) -> None:
        self._script: Script | None = script
        self._names = {decl: name for decl, name in script.declared.items() if isinstance(decl, FuncDeclRef)}
        self._values: dict[FuncDeclRef, Any] = {}
        self._definitions = ""

    def __copy__(self) -> ModelRef:
        return self

    def __deepcopy__(self, _memo: object) -> ModelRef:
        return self

    def _detach(self) -> None:
        """The solver is about to change."""
        self._definitions = self._own_script().run("(get-model)")[1:-1]
        if _APPROXIMATE in self._definitions:
            for decl in self._names:
                self[decl]
        self._script = None

    def _own_script(self) -> Script:
        if self._script is None:
            script = Script()
            script.run(self._definitions)
            script.run("(check-sat)")
            script.declared.update(self._names.items())
            script.names.update(self._names.items())
            self._script = script
        return self._script

    def __getitem__(self, key: ExprRef | FuncDeclRef | int) -> Any:
        """The value, or `None` if no formula has the constant or function. An integer gives a declaration."""
        if isinstance(key, int):
            return self.decls()[key]
        if not isinstance(key, FuncDeclRef) and ((key := lift(key)).op != "apply" or key.args):
            raise Z3Exception(f"{key} is no constant; use eval")
        decl = key if isinstance(key, FuncDeclRef) else key.data
        if decl in self._names and decl not in self._values:
            self._values[decl] = self._table(decl) if decl.parameters else self._own_script().value(decl())
        return self._values.get(decl)

    def _table(self, decl: FuncDeclRef) -> FuncInterp:
        definitions = self._definitions or self._own_script().run("(get-model)")[1:-1]
        lines = parse(definitions.replace(_APPROXIMATE, ""))
        return next(FuncInterp(decl, line[-1]) for line in lines if line[1] == self._names[decl])

    def eval(self, t: object, model_completion: bool = False) -> Any:
        """With `model_completion`, a constant that no formula has is 0 or False. Without, it stays."""
        term = lift(t)
        if term.op == "apply" and not term.args and term.data in self._names:
            return self[term]
        used = declarations(term)
        is_quantified = any(isinstance(own, QuantifierRef) for own in below(term))
        if is_quantified or (not model_completion and not used.keys() <= self._names.keys()):
            known = [decl for decl in used if decl in self._names and not decl.parameters]
            rest = simplify(substitute(term, [(decl(), self[decl]) for decl in known]))
            found = ground_value(rest) if is_quantified else None
            return rest if found is None else found
        if _APPROXIMATE in self._definitions and any(
            decl.parameters or self[decl].op == "decimal" for decl in used if decl in self._names
        ):
            raise Z3Exception("this model was exact only inside its solver; evaluate before changing that")
        return self._own_script().value(fold(term, self._total) if self._definitions else term)

    evaluate = eval

    def _total(self, term: ExprRef, args: list[ExprRef]) -> Any:
        """The operation on `args`, which reads the model's table where it has no value of its own."""
        plain = make(term.op, term.result, args, term.data)
        if term.op in _BY_ZERO and self._has_table(table := _BY_ZERO[term.op]):
            return If(args[1] == 0, make(table, term.result, args), plain)
        if term.op != "^":
            return plain
        base, exponent = cast(args[0], REAL), self._own_script().value(args[1]).as_fraction()
        root = base ** Q(1, exponent.denominator)
        if self._has_table(table := f"^1/{exponent.denominator}"):
            root = If(base < 0, make(table, REAL, [base]), root)
            plain = root**exponent.numerator
        if exponent < 0 and self._has_table(table := f"^{exponent}"):
            return If(root == 0, make(table, REAL, [base]), plain)
        return plain

    def _has_table(self, name: str) -> bool:
        return f"(define-fun {name} " in self._definitions

    def decls(self) -> list[FuncDeclRef]:
        return list(self._names)

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"[{', '.join(f'{decl} = {self[decl]}' for decl in self)}]"

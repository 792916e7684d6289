"""Solvers, and the functions that need one for a moment."""

from __future__ import annotations

import os
import weakref
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ._expressions import BOOL, BoolRef, FuncDeclRef, Terms, Z3Exception, cast, declarations, flattened
from ._files import Contents, load
from ._functions import And, Bool, Implies, Not
from ._model import ModelRef
from ._printing import style
from ._script import Script
from ._text import declaration, parse, quoted, read

_Self = TypeVar("_Self", bound="Solver")


@dataclass(frozen=True)
class CheckSatResult:
    word: str

    def __repr__(self) -> str:
        return self.word

    @property
    def r(self) -> int:
        return {"sat": 1, "unsat": -1, "unknown": 0}[self.word]


class Statistics(dict[str, int]):
    """As in z3py, iterating gives pairs."""

    get_key_value = dict.__getitem__

    def __iter__(self) -> Iterator[Any]:
        return iter(self.items())


sat, unsat, unknown = CheckSatResult("sat"), CheckSatResult("unsat"), CheckSatResult("unknown")
_RESULTS = {result.word: result for result in (sat, unsat, unknown)}

# z3's parameters that are ours under another name, and those that ask for what is always done.
_RENAMED = {"rlimit": "tick-limit", "max-memory": "memory-mb", "random-seed": "seed"}
_ALWAYS = {"model", "unsat-core", "ctrl-c", "auto-config", "model-completion"}
_NEVER = {"proof", "html-mode", "parallel.enable"}
_defaults: dict[str, object] = {}


def _option(name: str, setting: object) -> str:
    """The command for a parameter."""
    name = name.lstrip(":").replace("_", "-").removeprefix("smt.").removeprefix("sat.").removeprefix("nlsat.")
    if name == "core.minimize":
        name, setting = "conflict", "minimal" if setting else "small"
    if name in _ALWAYS or (name in _NEVER and not setting) or (name, setting) == ("priority", "lex"):
        return ""
    if name in _NEVER or name == "priority":
        raise Z3Exception(f"{name}={setting!r} is not supported")
    text = str(int(setting)) if isinstance(setting, float) and setting.is_integer() else str(setting)
    if "|" in text or not name.replace("-", "").isalnum():
        raise Z3Exception(f"unknown parameter {name!r}")
    return f"(set-option :{_RENAMED.get(name, name)} |{text.lower() if isinstance(setting, bool) else text}|)"


def _settings(args: tuple[Any, ...], keys: dict[str, object]) -> dict[str, object]:
    if len(args) % 2:
        raise Z3Exception("give names and values in pairs")
    return {**dict(zip(args[::2], args[1::2])), **keys}


def _configure(script: Script, settings: dict[str, object]) -> None:
    for name, setting in settings.items():
        if script.run(_option(name, setting)) == "unsupported":
            raise Z3Exception(f"unknown parameter {name!r}")


def set_param(*args: object, **keys: object) -> None:
    """Sets `precision` and `rational_to_decimal` for printing, and any other parameter for later solvers."""
    for name, setting in _settings(args, keys).items():
        if hasattr(style, name.removeprefix("pp.")):
            setattr(style, name.removeprefix("pp."), setting)
        else:
            _configure(Script(), {name: setting})
            _defaults[name] = setting


set_option = set_param


@dataclass
class Level:
    assertions: list[BoolRef] = field(default_factory=list)
    trackers: list[BoolRef] = field(default_factory=list)


class Solver:
    """It serves one thread at a time. `with solver:` pushes, and pops at the end."""

    def __init__(self, ctx: None = None) -> None:
        self._settings = dict(_defaults)
        self._model: weakref.ref[ModelRef] | None = None
        self.reset()

    def _change(self) -> Script:
        """Ends the last answer."""
        if self._model and (model := self._model()) is not None:
            model._detach()
        self.unsat_core()
        self._model, self._answer = None, ""
        return self._script

    def reset(self) -> None:
        self._model, self._answer = None, ""
        self._script: Script = Script()
        self._levels: list[Level] = [Level()]
        self._assumed: dict[str, BoolRef] = {}
        self._core: list[BoolRef] | None = []
        _configure(self._script, self._settings)

    def __copy__(self: _Self) -> _Self:
        """The settings and the levels, without the last answer."""
        twin = type(self)()
        twin.set(**self._settings)
        for depth, level in enumerate(self._levels):
            if depth:
                twin.push()
            twin.add(level.assertions)
            twin._levels[-1].trackers += level.trackers
        return twin

    def __deepcopy__(self: _Self, _memo: object) -> _Self:
        return self.__copy__()

    def set(self, *args: object, **keys: object) -> None:
        """`timeout` is in milliseconds. The library's options go by their own names."""
        settings = _settings(args, keys)
        _configure(self._script, settings)
        self._settings.update(settings)

    def add(self, *args: object) -> None:
        terms = [cast(arg, BOOL) for arg in flattened(args)]
        script = self._change()
        script.run(f"(assert {script.text(And(terms))})")
        self._levels[-1].assertions += terms

    append = insert = assert_exprs = add

    def __iadd__(self: _Self, term: object) -> _Self:
        self.add(term)
        return self

    def assert_and_track(self, a: object, p: BoolRef | str) -> None:
        """Asserts `a` under the Boolean constant `p`, which is always assumed and so can be in a core."""
        tracker = Bool(p) if isinstance(p, str) else cast(p, BOOL)
        self.add(Implies(tracker, a))
        self._levels[-1].trackers.append(tracker)

    def push(self) -> None:
        self._change().push()
        self._levels.append(Level())

    def pop(self, num: int = 1) -> None:
        if not 0 <= num <= self.num_scopes():
            raise Z3Exception(f"cannot pop {num} levels from a stack of {self.num_scopes()}")
        for _ in range(num):
            self._change().pop()
            self._levels.pop()

    def num_scopes(self) -> int:
        return len(self._levels) - 1

    def __enter__(self: _Self) -> _Self:
        self.push()
        return self

    def __exit__(self, *_exception: object) -> None:
        self.pop()

    def check(self, *assumptions: object) -> CheckSatResult:
        self._change()
        return self._check(assumptions)

    def _check(self, assumptions: Iterable[object]) -> CheckSatResult:
        terms = [tracker for level in self._levels for tracker in level.trackers]
        terms += (cast(assumption, BOOL) for assumption in flattened(assumptions))
        script = self._script
        self._assumed = {script.literal(term): term for term in terms}
        self._core = []
        self._answer = script.run(f"(check-sat-assuming ({' '.join(self._assumed)}))")
        self._core = None if self._answer == "unsat" and terms else []
        return _RESULTS[self._answer]

    def interrupt(self) -> None:
        """From another thread: ends the running check with unknown."""
        self._script.interrupt()

    def model(self) -> ModelRef:
        if self._answer != "sat":
            raise Z3Exception("model is not available")
        model = self._model() if self._model else None
        if model is None:
            model = ModelRef(self._script)
            self._model = weakref.ref(model)
        return model

    def unsat_core(self) -> list[BoolRef]:
        """Trackers and assumptions that could not all hold in the last check."""
        if self._core is None:
            self._core = [self._assumed[name] for name in parse(self._script.run("(get-unsat-assumptions)"))[0]]
        return Terms(self._core)

    def reason_unknown(self) -> str:
        return str(parse(self._script.run("(get-info :reason-unknown)"))[0][1]) if self._answer == "unknown" else ""

    def statistics(self) -> Statistics:
        words = parse(self._script.run("(get-info :all-statistics)"))[0]
        return Statistics((name[1:], int(count)) for name, count in zip(words[::2], words[1::2]))

    def assertions(self) -> list[BoolRef]:
        return Terms(term for level in self._levels for term in level.assertions)

    def from_string(self, s: str | bytes) -> None:
        """Adds the assertions of an SMT-LIB script, which may use the constants that are here already."""
        known = {decl.text: decl for decl in self._script.declared if isinstance(decl, FuncDeclRef)}
        self._take(load(s.encode() if isinstance(s, str) else s, known))

    def from_file(self, filename: str | os.PathLike[str]) -> None:
        self.from_string(Path(filename).read_bytes())

    def _take(self, contents: Contents) -> None:
        self.add(contents.assertions)

    def _commands(self) -> list[tuple[str, Any]]:
        return [("assert", term) for term in self.assertions()]

    def sexpr(self) -> str:
        commands = self._commands()
        used = {decl: None for _, term in commands for decl in declarations(term)}
        lines = [declaration(quoted(decl.text), decl) for decl in used]
        return "".join(f"{line}\n" for line in lines + [f"({verb} {term.sexpr()})" for verb, term in commands])

    def to_smt2(self) -> str:
        return self.sexpr() + "(check-sat)\n"

    def __repr__(self) -> str:
        return repr(self.assertions())


def SolverFor(logic: str) -> Solver:
    """One solver serves every logic."""
    return Solver()


SimpleSolver = Solver


def _decide(formulas: Iterable[object], keys: dict[str, object]) -> tuple[CheckSatResult, Solver]:
    solver = Solver()
    shows = keys.pop("show", False)
    solver.set(**keys)
    solver.add(formulas)
    if shows:
        print(solver)
    return solver.check(), solver


def solve(*args: object, **keys: object) -> None:
    """Prints a model, or that there is none."""
    answer, solver = _decide(args, keys)
    print(solver.model() if answer == sat else "no solution" if answer == unsat else "failed to solve")


def prove(claim: object, **keys: object) -> None:
    """Prints that the claim is proved, or a counterexample."""
    answer, solver = _decide([Not(claim)], keys)
    print(f"counterexample\n{solver.model()}" if answer == sat else "proved" if answer == unsat else "failed to prove")


def eliminate(formula: object, **keys: object) -> BoolRef:
    """An equivalent formula without quantifiers. Parameters are as for `Solver.set`, and a limit raises."""
    script, term = Script(), cast(formula, BOOL)
    _configure(script, {**_defaults, **keys})
    [result] = parse(script.run(f"(get-qe {script.text(term)})"))
    if result == "unknown":
        raise Z3Exception("no result: a limit was reached, or it depends on an operation that has no value")
    return read(result, {script.name(decl): decl() for decl in declarations(term)})  # type: ignore[no-any-return]

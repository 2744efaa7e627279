"""Z3, fed with SMT-LIB text, which it parses far faster than Python builds terms."""

from collections.abc import Iterable, Sequence

import z3

from petrisynth.errors import InternalError

_NO_LIMIT = 2**32 - 1


class Z3Backend:
    def __init__(self) -> None:
        self._context = z3.Context()
        self._pending: list[Sequence[int]] = []
        self._declared = 0
        self._negated: set[int] = set()
        self._solver = z3.SolverFor("QF_FD", ctx=self._context)
        self._solver.set("phase", "always_false")
        self._terms: dict[int, z3.BoolRef] = {}
        self._literals: dict[int, int] = {}

    def add(self, clause: Sequence[int], /) -> None:
        self._pending.append(clause)

    def prefer(self, literals: Sequence[int]) -> None:
        # Z3 tries false first, so a variable that should start true is declared as its negation.
        self._negated.update(literal for literal in literals if literal > self._declared)

    def steady(self, wanted: bool) -> None:
        """Z3 has no fixed order of decisions to offer."""

    def solve(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        self._flush(assumptions)
        self._solver.set("max_conflicts", _NO_LIMIT if conflicts is None else conflicts)
        terms = (z3.Ast * len(assumptions))(*(self._term(x).ast for x in assumptions))
        answer = z3.Z3_solver_check_assumptions(
            self._context.ref(), self._solver.solver, len(terms), terms
        )
        if answer != z3.Z3_L_UNDEF:
            return bool(answer == z3.Z3_L_TRUE)
        reason = self._solver.reason_unknown()
        if "memory" in reason:
            raise MemoryError
        if conflicts is None:
            raise InternalError(f"Z3 gave up: {reason}")
        return None

    def model(self) -> list[int]:
        model = list(range(-1, -self._declared - 1, -1))
        # Each definition reads `(define-fun v7 () Bool true)`.
        words = self._solver.model().sexpr().split()
        for name, value in zip(words[1::5], words[4::5], strict=True):
            if value == "true)" and name[0] == "v":
                model[int(name[1:]) - 1] *= -1
        for variable in self._negated:
            if variable <= self._declared:
                model[variable - 1] *= -1
        return model

    def core(self) -> list[int]:
        return [self._literals[term.get_id()] for term in self._solver.unsat_core()]

    def _flush(self, assumptions: Sequence[int]) -> None:
        clauses = [*self._pending, assumptions]
        top = max((abs(literal) for clause in clauses for literal in clause), default=0)
        text = [f"(declare-const v{v} Bool)" for v in range(self._declared + 1, top + 1)]
        text += (f"(assert {self._disjunction(clause)})" for clause in self._pending)
        self._declared, self._pending = max(top, self._declared), []
        if text:
            self._solver.from_string("".join(text))

    def _term(self, literal: int) -> z3.BoolRef:
        if literal not in self._terms:
            variable = z3.Bool(f"v{abs(literal)}", self._context)
            term = self._terms[literal] = variable if self._is_atom(literal) else z3.Not(variable)
            self._literals[term.get_id()] = literal
        return self._terms[literal]

    def _is_atom(self, literal: int) -> bool:
        return (literal > 0) != (abs(literal) in self._negated)

    def _disjunction(self, clause: Iterable[int]) -> str:
        terms = (f"v{abs(x)}" if self._is_atom(x) else f"(not v{abs(x)})" for x in clause)
        return f"(or false {' '.join(terms)})"

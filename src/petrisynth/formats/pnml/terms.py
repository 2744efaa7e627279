"""Checks the sorts of a symmetric net's terms, and turns the terms into functions of a binding."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass

from petrisynth.formats.document import MAX_TOKENS
from petrisynth.formats.pnml.labels import whole_number
from petrisynth.formats.pnml.markup import Element
from petrisynth.formats.pnml.sorts import BOOL, DOT, Declarations, Sort, integer, product_of, size

Binding = dict[str, int]
Counts = dict[int, int]


@dataclass(frozen=True)
class Colour:
    sort: Sort
    value: Callable[[Binding], int]
    steps: int = 1
    """A bound on the work of one evaluation."""


@dataclass(frozen=True)
class Bag:
    sort: Sort
    counts: Callable[[Binding], Counts]
    steps: int = 1
    """A bound on the work of one evaluation, and so on the number of colours."""


Term = Colour | Bag

_COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "equality": operator.eq,
    "inequality": operator.ne,
    "lessthan": operator.lt,
    "lessthanorequal": operator.le,
    "greaterthan": operator.gt,
    "greaterthanorequal": operator.ge,
}


def as_bag(term: Term) -> Bag:
    if isinstance(term, Bag):
        return term
    value = term.value
    return Bag(term.sort, lambda binding: {value(binding): 1}, term.steps)


class Compiler:
    """Compiles the terms of one node, and collects the variables that occur in them."""

    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations
        self.variables: dict[str, Sort] = {}
        self._inferred: dict[str, str] = {}

    def infer(self, element: Element, sort: Sort) -> None:
        """Settle the overloaded variables in a term of known sort. Compiling checks the result."""
        if element.tag == "variable":
            name = element.get("refvariable")
            if found := self._declarations.overloads.get(name, {}).get(sort):
                self._inferred.setdefault(name, found)
        elif element.tag == "tuple" and len(element.children) == len(sort):
            for child, component in zip(element.children, sort, strict=True):
                self.infer(child, (component,))
        elif element.tag != "tuple":
            for child in element.children:
                self.infer(child, sort)

    def term(self, element: Element) -> Term:
        if element.tag in ("numberof", "scalarproduct"):
            return self._multiple(element)
        if element.tag in _OPERATORS:
            operands = [self.term(operand) for operand in _subterms(element)]
            return _OPERATORS[element.tag](element, operands)
        if element.tag == "all":
            sort = self._declarations.sort(element.only_child())
            return Bag(sort, lambda _: dict.fromkeys(range(size(sort)), 1), size(sort))
        if element.tag == "empty":
            return Bag(self._declarations.sort(element.only_child()), lambda _: {})
        if element.tag == "variable":
            name = self._variable(element)
            self.variables[name] = self._declarations.variable_sort(name)
            return Colour(self.variables[name], operator.itemgetter(name))
        sort, colour = self._constant(element)
        return Colour(sort, lambda _: colour)

    def _variable(self, use: Element) -> str:
        name = use.require("refvariable")
        if name in self._declarations.variables or name in self._inferred:
            return self._inferred.get(name, name)
        candidates = self._declarations.overloads.get(name, {})
        if len(candidates) != 1:
            cause = "has several sorts, and no arc says which" if candidates else "is not declared"
            raise use.error(f"the variable '{name}' {cause}")
        return next(iter(candidates.values()))

    def _constant(self, element: Element) -> tuple[Sort, int]:
        if element.tag == "useroperator":
            found = self._declarations.constant(element)
            if element.children:
                raise element.error("a constant takes no arguments")
            return found
        if element.tag == "dotconstant":
            return DOT, 0
        if element.tag == "booleanconstant":
            text = element.require("value").lower()
            if text not in ("true", "false", "1", "0"):
                raise element.error(f"'{text[:40]}' is neither true nor false")
            return BOOL, text in ("true", "1")
        if element.tag == "finiteintrangeconstant":
            sort, number = self._declarations.sort(element.only_child()), integer(element, "value")
            numbers = sort[0].identity
            if len(sort) > 1 or not isinstance(numbers, range) or number not in numbers:
                raise element.error(f"{number} is outside its range")
            return sort, numbers.index(number)
        raise element.unsupported("in a term")

    def _multiple(self, element: Element) -> Bag:
        operands, factor = _subterms(element), 1
        if operands[0].tag == "numberconstant":
            number = operands.pop(0)
            factor = whole_number(number.require("value"), number)
        bags = [as_bag(self.term(operand)) for operand in operands]
        if len(bags) != 1:
            raise element.error(f"<{element.written}> takes a <numberconstant> and one term")
        bag = bags[0]

        def counts(binding: Binding) -> Counts:
            return _bounded({c: n * factor for c, n in bag.counts(binding).items()}, element)

        return bag if factor == 1 else Bag(bag.sort, counts, 2 * bag.steps)


def _subterms(element: Element) -> list[Element]:
    for child in element.children:
        if child.tag != "subterm":
            raise child.unsupported(f"in <{element.written}> outside a <subterm>")
    if not element.children:
        raise element.error(f"<{element.written}> has no <subterm>")
    return [child.only_child() for child in element.children]


def _bounded(counts: Counts, element: Element) -> Counts:
    if max(counts.values(), default=0) > MAX_TOKENS:
        raise element.error(f"more than the limit of {MAX_TOKENS:,} tokens")
    return counts


def _steps(operands: list[Term]) -> int:
    return 1 + sum(operand.steps for operand in operands)


def _common_sort(element: Element, operands: list[Term]) -> Sort:
    if any(operand.sort != operands[0].sort for operand in operands):
        raise element.error(f"the operands of <{element.written}> have different sorts")
    return operands[0].sort


def _values(element: Element, operands: list[Term], arity: int) -> list[Callable[[Binding], int]]:
    values = [operand.value for operand in operands if isinstance(operand, Colour)]
    if len(values) != len(operands):
        raise element.unsupported("on multisets")
    if len(values) != arity:
        raise element.error(f"<{element.written}> takes {arity} <subterm>, not {len(values)}")
    return values


def _tuple(element: Element, operands: list[Term]) -> Term:
    sort = product_of([operand.sort for operand in operands], element)
    colours = [(size(each.sort), each.value) for each in operands if isinstance(each, Colour)]
    bags = [(size(each.sort), as_bag(each).counts) for each in operands]

    def value(binding: Binding) -> int:
        colour = 0
        for radix, component in colours:
            colour = colour * radix + component(binding)
        return colour

    def counts(binding: Binding) -> Counts:
        whole = {0: 1}
        for radix, component in bags:
            part = component(binding).items()
            whole = {c * radix + d: m * n for c, m in whole.items() for d, n in part}
        return _bounded(whole, element)

    if len(colours) == len(operands):
        return Colour(sort, value, _steps(operands))
    widths = (min(each.steps, size(each.sort)) for each in operands if isinstance(each, Bag))
    return Bag(sort, counts, _steps(operands) + math.prod(widths))


def _sum(element: Element, operands: list[Term]) -> Term:
    sort, sign = _common_sort(element, operands), 1 if element.tag == "add" else -1
    first, *rest = (as_bag(operand).counts for operand in operands)

    def counts(binding: Binding) -> Counts:
        total = first(binding)
        for operand in rest:
            for colour, count in operand(binding).items():
                total[colour] = total.get(colour, 0) + sign * count
                # The standard leaves this undefined, and tools disagree on it.
                if total[colour] < 0:
                    raise element.error("<subtract> takes away tokens that are not there")
        return total

    return Bag(sort, counts, _steps(operands))


def _neighbour(element: Element, operands: list[Term]) -> Term:
    (value,), sort = _values(element, operands, 1), operands[0].sort
    if len(sort) > 1 or not sort[0].cyclic:
        raise element.unsupported("outside a <cyclicenumeration>")
    step, modulus = 1 if element.tag == "successor" else -1, size(sort)
    return Colour(sort, lambda binding: (value(binding) + step) % modulus, _steps(operands))


def _comparison(element: Element, operands: list[Term]) -> Term:
    (left, right), compare = _values(element, operands, 2), _COMPARISONS[element.tag]
    if len(_common_sort(element, operands)) > 1 and not element.tag.endswith("equality"):
        raise element.unsupported("on tuples")
    return Colour(BOOL, lambda binding: compare(left(binding), right(binding)), _steps(operands))


def _connective(element: Element, operands: list[Term]) -> Term:
    values = _values(element, operands, {"not": 1, "imply": 2}.get(element.tag, len(operands)))
    if _common_sort(element, operands) != BOOL:
        raise element.error(f"the operands of <{element.written}> are not conditions")
    meanings: dict[str, Callable[[Binding], int]] = {
        "and": lambda binding: all(value(binding) for value in values),
        "or": lambda binding: any(value(binding) for value in values),
        "not": lambda binding: not values[0](binding),
        "imply": lambda binding: not values[0](binding) or values[1](binding),
    }
    return Colour(BOOL, meanings[element.tag], _steps(operands))


_OPERATORS: dict[str, Callable[[Element, list[Term]], Term]] = {
    "tuple": _tuple,
    **dict.fromkeys(("add", "subtract"), _sum),
    **dict.fromkeys(("successor", "predecessor"), _neighbour),
    **dict.fromkeys(_COMPARISONS, _comparison),
    **dict.fromkeys(("and", "or", "not", "imply"), _connective),
}

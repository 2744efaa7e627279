"""The operators of a symmetric net: each checks its operands, and makes a function of a binding."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass

from petrisynth.formats.document import MAX_TOKENS
from petrisynth.formats.pnml.markup import Element
from petrisynth.formats.pnml.sorts import BOOL, Sort, alike, product_of, size

Binding = dict[str, int]
Counts = dict[int, int]


@dataclass(frozen=True)
class Colour:
    sort: Sort
    value: Callable[[Binding], int]
    steps: int = 1
    """A bound on the work of one evaluation."""
    variables: frozenset[str] = frozenset()
    operator: str = ""
    operands: tuple["Term", ...] = ()
    """With `operator`, the shape by which a guard rules out bindings early."""


@dataclass(frozen=True)
class Bag:
    sort: Sort
    counts: Callable[[Binding], Counts]
    steps: int = 1
    """A bound on the work of one evaluation, and so on the number of colours."""
    variables: frozenset[str] = frozenset()


Term = Colour | Bag

COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "equality": operator.eq,
    "inequality": operator.ne,
    **dict.fromkeys(("lessthan", "lt", "ltp"), operator.lt),
    **dict.fromkeys(("lessthanorequal", "leq"), operator.le),
    **dict.fromkeys(("greaterthan", "gt", "gtp"), operator.gt),
    **dict.fromkeys(("greaterthanorequal", "geq"), operator.ge),
}


def as_bag(term: Term) -> Bag:
    if isinstance(term, Bag):
        return term
    value = term.value
    return Bag(term.sort, lambda binding: {value(binding): 1}, term.steps, term.variables)


def multiple(element: Element, factor: int, operands: list[Term]) -> Bag:
    bag = as_bag(operands[0] if len(operands) == 1 else _sum(element, operands))

    def counts(binding: Binding) -> Counts:
        return _bounded({c: n * factor for c, n in bag.counts(binding).items()}, element)

    return bag if factor == 1 else Bag(bag.sort, counts, 2 * bag.steps)


def _containment(element: Element, operands: list[Term]) -> Term:
    _common_sort(element, operands)
    if len(operands) != 2:
        raise element.error(f"<{element.written}> takes 2 <subterm>, not {len(operands)}")
    whole, part = (as_bag(operand).counts for operand in operands)

    def value(binding: Binding) -> bool:
        held = whole(binding)
        return all(held.get(colour, 0) >= count for colour, count in part(binding).items())

    return Colour(BOOL, value, _steps(operands))


def _bounded(counts: Counts, element: Element) -> Counts:
    if max(counts.values(), default=0) > MAX_TOKENS:
        raise element.error(f"more than the limit of {MAX_TOKENS:,} tokens")
    return counts


def _steps(operands: list[Term]) -> int:
    return 1 + sum(operand.steps for operand in operands)


def _common_sort(element: Element, operands: list[Term]) -> Sort:
    if not all(alike(operand.sort, operands[0].sort) for operand in operands):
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
    sort, sign = _common_sort(element, operands), -1 if element.tag == "subtract" else 1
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
    if len(sort) > 1:
        raise element.unsupported("on tuples")
    step, modulus = 1 if element.tag == "successor" else -1, size(sort)
    return Colour(sort, lambda binding: (value(binding) + step) % modulus, _steps(operands))


def _comparison(element: Element, operands: list[Term]) -> Term:
    (left, right), compare = _values(element, operands, 2), COMPARISONS[element.tag]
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


OPERATORS: dict[str, Callable[[Element, list[Term]], Term]] = {
    "tuple": _tuple,
    "contains": _containment,
    **dict.fromkeys(("add", "subtract"), _sum),
    **dict.fromkeys(("successor", "predecessor"), _neighbour),
    **dict.fromkeys(COMPARISONS, _comparison),
    **dict.fromkeys(("and", "or", "not", "imply"), _connective),
}

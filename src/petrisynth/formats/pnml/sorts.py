"""The sorts, constants and variables that a symmetric net declares."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from petrisynth.formats.pnml.markup import Element

MAX_COLOURS = 1_000_000
MAX_COMPONENTS = 32
"""The most components of a product, and the longest chain of sorts that name each other."""

_ENUMERATIONS = ("finiteenumeration", "cyclicenumeration")


@dataclass(frozen=True)
class ColourClass:
    """Enumerations differ by the element that declares them, ranges by their bounds."""

    identity: Element | range | str
    size: int
    cyclic: bool = False

    @cached_property
    def labels(self) -> Sequence[str]:
        if isinstance(self.identity, Element):
            return [each.get("name") or each.get("id") for each in self.identity.children]
        if isinstance(self.identity, range):
            return list(map(str, self.identity))
        return ("false", "true") if self.identity == "bool" else ("dot",)

    @cached_property
    def longest_label(self) -> int:
        if isinstance(self.identity, range):
            return max(len(str(self.identity[end])) for end in (0, -1))
        return max(map(len, self.labels))


Sort = tuple[ColourClass, ...]
"""A flat product. A colour is its number in mixed radix, the last component counting fastest."""

DOT: Sort = (ColourClass("dot", 1),)
BOOL: Sort = (ColourClass("bool", 2),)


def size(sort: Sort) -> int:
    return math.prod(component.size for component in sort)


def suffixes(sort: Sort) -> Iterator[str]:
    """What sets the name of each colour's instance apart, in the order of the colours."""
    choices = [component.labels for component in sort if component.size > 1]
    return ("".join(f"_{label}" for label in labels) for labels in product(*choices))


def product_of(parts: list[Sort], element: Element) -> Sort:
    sort = tuple(component for part in parts for component in part)
    if not 0 < len(sort) <= MAX_COMPONENTS:
        raise element.error(f"a product needs from 1 to {MAX_COMPONENTS} components")
    if size(sort) > MAX_COLOURS:
        raise element.error(f"the sort has more than the limit of {MAX_COLOURS:,} colours")
    return sort


def integer(element: Element, attribute: str) -> int:
    text = element.require(attribute)
    if not re.fullmatch(r"[-+]?[0-9]{1,18}", text):
        raise element.error(f"'{text[:40]}' in <{element.written}> is not a whole number")
    return int(text)


class Declarations:
    """Sorts, constants and variables have separate ids, since ADAM reuses them."""

    def __init__(self, labels: list[Element]) -> None:
        self._sorts: dict[str, Element] = {}
        self.variables: dict[str, Element] = {}
        self._operators: dict[str, Element] = {}
        self._constants: dict[str, tuple[Element, int]] = {}
        self._resolved: dict[Element, Sort] = {}
        for label in labels:
            for structure in label.all("structure"):
                for group in structure.children:
                    if group.tag != "declarations":
                        raise group.unsupported("in <declaration>")
                    for declaration in group.children:
                        self._declare(declaration)
        # ADAM declares `x:A` and `x:B` when transitions use `x` with two sorts, and refers to `x`.
        self.overloads: dict[str, dict[Sort, str]] = {}
        for name in self.variables:
            short = name.partition(":")[0]
            if short not in self.variables:
                self.overloads.setdefault(short, {})[self.variable_sort(name)] = name

    def _declare(self, declaration: Element) -> None:
        tables = {"variabledecl": self.variables, "namedoperator": self._operators}
        _register(tables.get(declaration.tag, self._sorts), declaration)
        for element in declaration.descendants():
            if element.tag == "partitionelement":
                _register(self._operators, element)
            elif element.tag in _ENUMERATIONS:
                for index, constant in enumerate(element.children):
                    if constant.tag != "feconstant":
                        raise constant.unsupported("in an enumeration")
                    self._constants[_register(self._operators, constant)] = element, index

    def constant(self, use: Element) -> tuple[Sort, int]:
        name = use.require("declaration")
        if name not in self._operators:
            raise use.error(f"the constant '{name}' is not declared")
        if name not in self._constants:
            raise self._operators[name].unsupported("in a symmetric net")
        enumeration, index = self._constants[name]
        return self.sort(enumeration), index

    def variable_sort(self, name: str) -> Sort:
        return self.sort(self.variables[name].only_child())

    def sort(self, element: Element, depth: int = 0) -> Sort:
        if depth > 2 * MAX_COMPONENTS:
            raise element.error("the sort is defined by itself, or through too many others")
        if element not in self._resolved:
            self._resolved[element] = product_of(self._parts(element, depth + 1), element)
        return self._resolved[element]

    def _parts(self, element: Element, depth: int) -> list[Sort]:
        if element.tag == "usersort":
            name = element.require("declaration")
            if name not in self._sorts:
                raise element.error(f"the sort '{name}' is not declared")
            if self._sorts[name].tag != "namedsort":
                raise self._sorts[name].unsupported("in a symmetric net")
            return [self.sort(self._sorts[name].only_child(), depth)]
        if element.tag == "productsort":
            return [self.sort(child, depth) for child in element.children]
        if element.tag in ("dot", "bool"):
            return [DOT if element.tag == "dot" else BOOL]
        if element.tag in _ENUMERATIONS:
            found = ColourClass(element, len(element.children), element.tag == "cyclicenumeration")
        elif element.tag == "finiteintrange":
            numbers = range(integer(element, "start"), integer(element, "end") + 1)
            found = ColourClass(numbers, len(numbers))
        else:
            raise element.unsupported("as a sort")
        if not found.size:
            raise element.error("the sort has no colours")
        return [(found,)]


def _register(table: dict[str, Element], element: Element) -> str:
    name = element.require("id")
    if table.setdefault(name, element) is not element:
        raise element.error(f"the id '{name}' is declared twice")
    return name

"""The sorts, constants and variables that a symmetric net declares."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from petrisynth.formats.pnml.labels import DECORATION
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

    @cached_property
    def labels(self) -> Sequence[str | int]:
        if isinstance(self.identity, Element):
            # Stored strategies know the instances by these names, even where all are the same.
            return [each.get("name") or each.get("id") for each in _members(self.identity)]
        if isinstance(self.identity, range):
            return self.identity
        return ("false", "true") if self.identity == "bool" else ("dot",)

    @cached_property
    def longest_label(self) -> int:
        if isinstance(self.identity, range):
            return max(len(str(self.identity[end])) for end in (0, -1))
        return max(len(str(label)) for label in self.labels)


Sort = tuple[ColourClass, ...]
"""A flat product. A colour is its number in mixed radix, the last component counting fastest."""

DOT: Sort = (ColourClass("dot", 1),)
BOOL: Sort = (ColourClass("bool", 2),)


def size(sort: Sort) -> int:
    return math.prod(component.size for component in sort)


def alike(one: Sort, other: Sort) -> bool:
    """Tools spell the sort of plain tokens in many ways, and it adds nothing to a product."""
    return one == other or [c for c in one if c.size > 1] == [c for c in other if c.size > 1]


def suffix(sort: Sort, colour: int) -> str:
    """What sets the name of a colour's instance apart."""
    text = ""
    for component in reversed(sort):
        colour, index = divmod(colour, component.size)
        if component.size > 1:
            text = f"_{component.labels[index]}{text}"
    return text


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
        self.operators: dict[str, Element] = {}
        self._constants: dict[str, dict[Element, int]] = {}
        """For an id, its index in each enumeration or partition that has it."""
        self._constant_names: dict[str, dict[Element, int]] = {}
        self._resolved: dict[Element, Sort] = {}
        self._blocks: dict[Element, tuple[Sort, list[list[int]]]] = {}
        pending = labels[::-1]
        while pending:
            element = pending.pop()
            if element.tag in ("declaration", "structure", "declarations"):
                pending += reversed(element.children)
            elif element.tag not in (*DECORATION, "text", "name"):
                self._declare(element)
        self._sort_names = _by_name(self._sorts)
        self._variable_names = _by_name(self.variables)
        # ADAM declares `x:A` and `x:B` when transitions use `x` with two sorts, and refers to `x`.
        self.overloads: dict[str, dict[Sort, str]] = {}
        for name in self.variables:
            short = name.partition(":")[0]
            if short not in self.variables:
                self.overloads.setdefault(short, {})[self.variable_sort(name)] = name

    def _declare(self, declaration: Element) -> None:
        tables = {"variabledecl": self.variables, "namedoperator": self.operators}
        _register(tables.get(declaration.tag, self._sorts), declaration)
        for element in declaration, *declaration.descendants():
            if element.tag in (*_ENUMERATIONS, "partition"):
                own: dict[str, Element] = {}
                for index, member in enumerate(_members(element)):
                    self._constants.setdefault(_register(own, member), {})[element] = index
                for name, member in _by_name(own).items():
                    index = self._constants[member.get("id")][element]
                    self._constant_names.setdefault(name, {})[element] = index

    def has_sort(self, name: str) -> bool:
        return name in self._sorts or name in self._sort_names

    def has_constant(self, name: str) -> bool:
        return name in self._constants or name in self._constant_names

    def variable_called(self, name: str) -> str | None:
        if name in self._variable_names:
            return self._variable_names[name].get("id")
        return name if name in self.variables or name in self.overloads else None

    def constant(self, use: Element, wanted: Sort) -> tuple[Sort, int]:
        name = use.require("declaration")
        homes = self._constants.get(name) or self._constant_names.get(name)
        if not homes:
            # TAPAAL names the sort of plain tokens where it means their one colour.
            if (self.has_sort(name) or name.lower() == "dot") and size(self.named_sort(use)) == 1:
                return DOT, 0
            raise use.error(f"the constant '{name}' is not declared")
        home = wanted[0].identity if wanted else None
        if not isinstance(home, Element) or home not in homes:
            if len(homes) > 1:
                raise use.error(f"the constant '{name}' is declared in several sorts")
            (home,) = homes
        return self.sort(home), homes[home]

    def partition(self, use: Element) -> Element:
        found = self._sorts.get(name := use.require("refpartition"))
        if found is None or found.tag != "partition":
            raise use.error(f"the partition '{name}' is not declared")
        return found

    def blocks(self, partition: Element) -> tuple[Sort, list[list[int]]]:
        """The sort that is partitioned, and the colours in each element of the partition."""
        if partition not in self._blocks:
            sorts = [part for part in partition.children if part.tag != "partitionelement"]
            if len(sorts) != 1:
                raise partition.error("a partition needs exactly one sort")
            base = self.sort(sorts[0])
            blocks = [[self._member(m, base) for m in b.children] for b in _members(partition)]
            self._blocks[partition] = base, blocks
        return self._blocks[partition]

    def _member(self, use: Element, base: Sort) -> int:
        numbers = base[0].identity
        if use.tag == "useroperator":
            sort, colour = self.constant(use, base)
            if sort == base:
                return colour
        elif len(base) == 1 and isinstance(numbers, range) and integer(use, "value") in numbers:
            return numbers.index(integer(use, "value"))
        raise use.error(f"<{use.written}> is no colour of the partitioned sort")

    def named_sort(self, use: Element, depth: int = 0) -> Sort:
        name = use.require("declaration")
        found = self._sorts.get(name) or self._sort_names.get(name)
        if found is None:
            if name.lower() == "dot":
                return DOT
            raise use.error(f"the sort '{name}' is not declared")
        return self.sort(found.only_child() if found.tag == "namedsort" else found, depth)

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
            return [self.named_sort(element, depth)]
        if element.tag == "productsort":
            return [self.sort(child, depth) for child in element.children]
        if element.tag in ("dot", "bool"):
            return [DOT if element.tag == "dot" else BOOL]
        if element.tag in (*_ENUMERATIONS, "partition"):
            found = ColourClass(element, len(_members(element)))
        elif element.tag == "finiteintrange":
            numbers = range(integer(element, "start"), integer(element, "end") + 1)
            found = ColourClass(numbers, len(numbers))
        else:
            raise element.unsupported("as a sort")
        if not found.size:
            raise element.error("the sort has no colours")
        return [(found,)]


def _members(sort: Element) -> list[Element]:
    if sort.tag == "partition":
        return sort.all("partitionelement")
    for constant in sort.children:
        if constant.tag != "feconstant":
            raise constant.unsupported("in an enumeration")
    return sort.children


def _by_name(table: dict[str, Element]) -> dict[str, Element]:
    """Those whose name is theirs alone."""
    uses = Counter(element.get("name") for element in table.values())
    return {name: e for e in table.values() if (name := e.get("name")) and uses[name] == 1}


def _register(table: dict[str, Element], element: Element) -> str:
    name = element.require("id")
    if table.setdefault(name, element) is not element:
        raise element.error(f"the id '{name}' is declared twice")
    return name

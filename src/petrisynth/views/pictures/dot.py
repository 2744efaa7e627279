"""Graphviz's DOT language."""


def quoted(*lines: str) -> str:
    """A label that Graphviz shows as it is: no escape or entity in a name is interpreted."""
    table = {ord("\\"): "\\\\", ord('"'): '\\"', ord("&"): "&amp;"}
    shown = ("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    return '"' + "\\n".join(line.translate(table) for line in shown) + '"'

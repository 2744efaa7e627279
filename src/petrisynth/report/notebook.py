"""A result as the output of a notebook cell: no script and no style sheet."""

from petrisynth.model.result import Result
from petrisynth.pictures.figure import strategy_figure
from petrisynth.pictures.inline import inline_svg
from petrisynth.report.markup import element, table
from petrisynth.report.wording import summary


def result_html(result: Result) -> str:
    parts = [f"<p>{element('b', result.verdict.upper())} {element('span', summary(result))}</p>"]
    if result.strategy:
        parts.append(inline_svg(strategy_figure(result.strategy)) or "")
    if result.plays:
        rows = [
            (", ".join(play.transitions) or "(the initial marking)", play.violation, play.detail)
            for play in result.plays
        ]
        parts.append(table(("play", "violation", "because"), rows))
    if result.explanation:
        parts.append(element("p", result.explanation))
    # The classes keep MathJax from reading dollar signs in names as formulas.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="overflow: auto">{"".join(parts)}</div>'
    )

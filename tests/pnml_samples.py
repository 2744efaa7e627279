"""Small PNML texts, and the pieces to build more."""

import pytest

from petrisynth import InputError
from petrisynth.formats.reading import parse_document

GRAMMAR = "http://www.pnml.org/version-2009/grammar"


def net(content, kind="ptnet"):
    return (
        f'<pnml xmlns="{GRAMMAR}/pnml">\n<net id="n" type="{GRAMMAR}/{kind}">\n'
        f"{content}\n</net>\n</pnml>\n"
    )


def plain(place="", transition="", arc="", rest=""):
    return net(
        f'<place id="p"><initialMarking><text>1</text></initialMarking>{place}</place>\n'
        f'<transition id="t">{transition}</transition>\n'
        f'<arc id="a" source="p" target="t">{arc}</arc>\n{rest}'
    )


def ours(content):
    return f'<toolspecific tool="petrisynth" version="1">{content}</toolspecific>'


def foreign(content):
    return f'<toolspecific tool="Other" version="1">{content}</toolspecific>'


def read(text):
    return parse_document(text.encode(), "n.pnml")


def refusal(text):
    with pytest.raises(InputError, match=r"^n.pnml:\d+:\d+: ") as error:
        read(text)
    return str(error.value)


def apply(operator, *operands):
    return f"<{operator}>{''.join(f'<subterm>{each}</subterm>' for each in operands)}</{operator}>"


def times(count, term):
    return apply("numberof", f'<numberconstant value="{count}"><natural/></numberconstant>', term)


def variable(name):
    return f'<variable refvariable="{name}"/>'


def constant(name):
    return f'<useroperator declaration="{name}"/>'


def sort(name):
    return f'<usersort declaration="{name}"/>'


def every(name):
    return f"<all>{sort(name)}</all>"


def label(tag, structure):
    return f"<{tag}><structure>{structure}</structure></{tag}>" if structure else ""


def place(name, sort_name, marking="", role=""):
    labels = label("type", sort(sort_name)) + label("hlinitialMarking", marking)
    return f'<place id="{name}"><game>{role}</game>{labels}</place>\n'


def transition(name, guard=""):
    return f'<transition id="{name}">{label("condition", guard)}</transition>\n'


def arc(source, target, term):
    return f'<arc source="{source}" target="{target}">{label("hlinscription", term)}</arc>\n'


DECLARATIONS = f"""
<namedsort id="C"><cyclicenumeration>
<feconstant id="a"/><feconstant id="b"/><feconstant id="third" name="c"/>
</cyclicenumeration></namedsort>
<namedsort id="N"><finiteintrange start="1" end="2"/></namedsort>
<namedsort id="D"><dot/></namedsort>
<namedsort id="CN"><productsort>{sort("C")}{sort("N")}</productsort></namedsort>
<variabledecl id="x">{sort("C")}</variabledecl>
<variabledecl id="y">{sort("C")}</variabledecl>
<variabledecl id="n">{sort("N")}</variabledecl>
"""


def symmetric(*nodes, declarations=""):
    declared = label("declaration", f"<declarations>{DECLARATIONS}{declarations}</declarations>")
    return net(f'{declared}\n<page id="top">\n{"".join(nodes)}</page>', "symmetricnet")


X, Y = variable("x"), variable("y")
SYMMETRIC_GAME = symmetric(
    place("start", "D", "<dotconstant/>", "<env/>"),
    place("chosen", "C", role="<env/>"),
    place("ready", "C", times(1, every("C"))),
    place("done", "CN"),
    place("lost", "D", role="<bad/>"),
    transition("choose"),
    transition("answer", apply("equality", Y, apply("successor", X))),
    transition("miss", apply("not", apply("inequality", X, Y))),
    arc("start", "choose", ""),
    arc("choose", "chosen", X),
    arc("chosen", "answer", X),
    arc("ready", "answer", Y),
    arc("answer", "done", apply("tuple", Y, variable("n"))),
    arc("chosen", "miss", X),
    arc("ready", "miss", apply("subtract", every("C"), Y)),
    arc("miss", "lost", ""),
)

EDITOR_GAME = '<?xml version="1.0" encoding="UTF-8"?>\n' + net(
    f"""<name><text>Café game</text></name>
<page id="top">
<place id="e-0"><name><text>Météo</text></name><game><env/></game>
<graphics><position x="10" y="20.5"/></graphics>
<initialMarking><text>1</text></initialMarking></place>
<place id="p-1.a"><initialMarking><text>1</text></initialMarking></place>
<place id="p.1-a"><initialMarking><text>1</text></initialMarking></place>
<place id="été"/>
<place id="lost">{ours('<option key="bad" value="true"/>')}</place>
<transition id="t-1"/>
<transition id="t.1"/>
<transition id="t_1"/>
<arc id="a1" source="e-0" target="t-1"/>
<arc id="a2" source="p-1.a" target="t-1"/>
<arc id="a3" source="t-1" target="été"><inscription><text>2</text></inscription></arc>
<arc id="a4" source="été" target="t.1"/>
<arc id="a5" source="p.1-a" target="t_1"/>
<arc id="a6" source="t.1" target="lost"/>
<arc id="a7" source="t_1" target="p.1-a"/>
</page>"""
)

import pytest
from pnml_samples import DECLARATIONS, X, every, label, read, refusal, sort

from bridge import parse

MODEL = """<pnml xmlns="http://www.informatik.hu-berlin.de/top/pnml/ptNetb">
<shared-place initialMarking="N" invariant="&lt; inf" name="pool"/>
<shared-transition name="meet" player="0" urgent="false"/>
<constant name="N" value="3"/>
<net active="true" id="A" type="P/T net">
<labels border="true">a note</labels>
<place displayName="true" id="P0" initialMarking="1" invariant="&lt; inf" name="P0"
  nameOffsetX="0" positionX="10" positionY="20"/>
<place id="pool" initialMarking="3" name="pool"/>
<transition angle="0" id="meet" name="meet" priority="0" urgent="false" weight="1.0"/>
<arc id="P0 to meet" inscription="[0,inf)" source="P0" target="meet" type="timed" weight="1">
<arcpath arcPointType="false" id="0" xCoord="1" yCoord="2"/></arc>
<arc inscription="1" source="meet" target="pool" type="normal" weight="2"/>
</net>
<net active="true" id="B" type="P/T net">
<place id="P0" initialMarking="0" name="P0"/>
<place id="pool" initialMarking="3" name="pool"/>
<transition id="meet" name="meet"/>
<inputArc inscription="[0,inf)" source="pool" target="meet" weight="N"/>
<outputArc inscription="4" source="meet" target="P0"/>
</net>
<query active="true" name="q" query="EF true"/><k-bound bound="3"/>
<feature isGame="false" isTimed="false"/>
</pnml>"""


def test_nets_are_joined_at_their_shared_nodes():
    document = read(MODEL)
    assert list(document.places) == ["A_P0", "pool", "B_P0"]
    assert document.initial == {"A_P0": 1, "pool": 3}
    (meet,) = document.transitions.values()
    assert (meet.preset, meet.postset) == ({"A_P0": 1, "pool": 3}, {"pool": 2, "B_P0": 4})
    assert document.places["A_P0"].options == {"name": "P0", "xCoord": "10", "yCoord": "20"}
    assert (meet.options, document.options, document.warnings) == ({}, {}, [])


def test_an_inactive_net_is_left_out():
    document = read(MODEL.replace('active="true" id="A"', 'active="false" id="A"'))
    assert (list(document.places), document.initial) == (["P0", "pool"], {"pool": 3})
    assert "'A' is not active" in document.warnings[0]


def test_a_role_on_any_copy_of_a_shared_place_counts():
    before, _, after = MODEL.rpartition('name="pool"/>')
    assert parse(f'{before}name="pool"><bad/></place>{after}').bad_places == {1}


def test_a_transition_of_the_opponent_draws_a_warning():
    warnings = parse(MODEL.replace('player="0"', 'player="1"')).warnings
    assert "'uncontrollable' of transition 'meet' is ignored" in warnings[0]


def test_colours_are_declared_outside_the_nets():
    labels = label("type", sort("C")) + label("hlinitialMarking", every("C"))
    document = read(f"""<pnml>{label("declaration", f"<declarations>{DECLARATIONS}</declarations>")}
        <net active="true" id="A"><place id="p" initialMarking="3">{labels}</place>
        <transition id="t"/><arc inscription="[0,inf)" source="p" target="t" type="timed"
        weight="1">{label("hlinscription", X)}</arc></net></pnml>""")
    assert document.initial == {"p_a": 1, "p_b": 1, "p_c": 1}
    assert document.transitions["t_b"].preset == {"p_b": 1}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0,inf)", "[0,N]", "time interval '[0,3]'"),
        ("[0,inf)", "(0,inf)", "time interval '(0,inf)'"),
        (
            "<arcpath",
            '<colorinterval><inscription inscription="[1,2]"/></colorinterval><arcpath',
            "interval",
        ),
        ("&lt; inf", "&lt;= 5", "an age invariant"),
        ('urgent="false"', 'urgent="true"', "urgency"),
        ('type="timed"', 'type="tapnInhibitor"', "'inhibitor' arcs"),
        ('type="timed"', 'type="transport"', "'transport' arcs"),
        ("<inputArc", "<inhibitorArc", "'inhibitor' arcs"),
        ("<inputArc", "<transportArc", "<transportArc> is not"),
        ('isGame="false"', 'isStochastic="true"', "stochastic"),
        ('weight="N"', 'weight="M"', "'M' in <weight> is not a whole number"),
        ('<place id="P0" initialMarking="0" name="P0"/>', "", "'P0' is not declared in this net"),
    ],
)
def test_time_and_special_arcs_are_refused_by_name(old, new, message):
    assert message in refusal(MODEL.replace(old, new, 1))

from ryu_vne.controller.framework import lldp, packet
from ryu_vne.controller.probes import Probe, Probes
from ryu_vne.model.network import Port

PORT = Probe(Port(2**63, 7))


def test_a_probe_is_lldp_and_names_its_port_even_when_padded():
    probes = Probes()
    frame = probes.frame(PORT)
    assert packet.Packet(frame).get_protocol(lldp.lldp).tlvs[0].chassis_id == b"dpid:8000000000000000"
    assert probes.origin(frame) == probes.origin(frame + bytes(4)) == PORT


def test_an_altered_probe_or_another_controllers_counts_for_nothing():
    probes = Probes()
    frame = probes.frame(PORT)
    probes.frame(Probe(Port(2**63, 8)))
    assert probes.origin(frame.replace(b"0000000007", b"0000000008")) is None
    assert probes.origin(Probes().frame(PORT)) is None
    assert probes.origin(b"") is None
    assert probes.origin(frame[:6] + probes.frame(PORT._replace(segment=True))[6:]) is None

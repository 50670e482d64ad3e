"""Small files with the traits of published ones, written for these tests."""

from pathlib import Path

TOPOLOGIES = Path(__file__).parents[2] / "topologies"

SUBSTRATE_YAML = """\
nodes:
  - {id: Zürich, dpid: 0x1a, cpu: 32.5, lat: 47.4, lon: 8.5, access_ports: [1, 2]}
  - {id: NO, cpu: 8, lat: 59.9, lon: 10.7, access_ports: []}
  - id: 010
    cpu: 4
links:
  - &fast {source: Zürich, target: NO, bandwidth: 1G, delay: 1.5}
  - {<<: *fast, bandwidth: 2.5, source_port: 3}
  - {id: spur, source: NO, target: 010, bandwidth: 500 kbit/s}
"""

REQUEST_YAML = """\
name: blue
max_distance: 15
duration: 10m
protected: true
nodes:
  - {id: web, cpu: 0.0005, x: 1, y: -2, untagged: yes}
  - {id: db, cpu: 8, pin: s2}
  - {id: on, x: 0, y: 0, max_distance: 3, pin: [s1, 7]}
links:
  - {source: web, target: db, bandwidth: 20, max_delay: 2.5}
  - {source: db, target: on, bandwidth: 0}
  - {source: db, target: on, bandwidth: 1Gbps}
"""

# A repeated label, a node with no coordinates, undeclared parallel links, a self-loop and an island.
ZOO_GML = """\
graph [
  Network "Test &amp; Co"
  node [ id 0 label "Genève" Longitude 6.1 Internal 1 Latitude 46.2 ]
  node [ id 1 label "None" hyperedge 1 ]
  node [ id 2 label "None" Longitude -0.1 Latitude 51.5 ]
  node [ id 3 label "A &amp; B" Longitude 0 Latitude 0 ]
  edge [ source 0 target 1 LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 10000000000.0 ]
  edge [ source 0 target 1 id "e1" LinkSpeedRaw 1.55e8 ]
  edge [ source 1 target 2 id "e1" LinkLabel "Lit [fibre] # 2" ]
  edge [ source 2 target 2 ]
]
"""

ZOO_GRAPHML = """\
<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key attr.name="LinkSpeedRaw" attr.type="double" for="edge" id="d0" />
  <key attr.name="key" attr.type="int" for="edge" id="d1" />
  <key attr.name="label" attr.type="string" for="node" id="d2" />
  <key attr.name="Longitude" attr.type="double" for="node" id="d3" />
  <key attr.name="Latitude" attr.type="double" for="node" id="d4" />
  <graph edgedefault="undirected">
    <node id="0"><data key="d2">Genève</data><data key="d3">6.1</data><data key="d4">46.2</data></node>
    <node id="1"><data key="d2">None</data></node>
    <node id="2"><data key="d2">None</data><data key="d3">-0.1</data><data key="d4">51.5</data></node>
    <node id="3"><data key="d2">A &amp; B</data><data key="d3">0</data><data key="d4">0</data></node>
    <edge source="0" target="1"><data key="d0">10000000000.0</data><data key="d1">0</data></edge>
    <edge source="0" target="1"><data key="d0">155000000.0</data><data key="d1">0</data></edge>
    <edge source="1" target="2" />
    <edge source="2" target="2" />
  </graph>
</graphml>
"""

LINKS_CSV = "source,target,bandwidth\nZürich,NO,1000\nNO,010,2.5\n"

VINEYARD_SUBSTRATE = "3 2\n0 0 50.5\n3 4 60\n9 9 70\n0 1 80.25 5.0\n1 2 90 7.8\n"


def vineyard_request(arrival):
    return f"2 1 0 {arrival} 300 0 5\n1 1 3.5\n4 4 2\n0 1 12.5 4.2\n"


VIRNE_SUBSTRATE = """\
graph [
  node_attrs_setting "_networkx_list_start"
  node_attrs_setting [ name "cpu" type "resource" ]
  node [ id 0 label "0" pos 0.25 pos 0.75 cpu 94 max_cpu 94 ]
  node [ id 1 label "1" pos 0.5 pos 0.125 cpu 50 max_cpu 50 ]
  edge [ source 0 target 1 bw 86 max_bw 86 ]
]
"""


def virne_request(number, arrival, lifetime):
    return f"""\
graph [
  id {number}
  arrival_time {arrival}
  lifetime {lifetime}
  node [ id 0 label "0" cpu 7 ]
  node [ id 1 label "1" cpu 0 ]
  edge [ source 0 target 1 bw {number} ]
]
"""


VIRNE_EVENTS = """\
- {id: 0, time: 17.0, type: 1, v_net_id: 0}
- {id: 1, time: 42.0, type: 1, v_net_id: 1}
- {id: 2, time: 44.5, type: 0, v_net_id: 1}
- {id: 3, time: 102.0, type: 0, v_net_id: 0}
"""

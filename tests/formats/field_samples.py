"""One small network in each of the field's formats: a line of three nodes, at 40 and then 2.5 Mbit/s."""

import json

SNDLIB = """\
?SNDlib native format; type: network; version: 1.0
# network line
META (
  unit = MBITPERSEC
)
NODES (
  Genève ( 6.10 46.20 )
  Bern ( 7.40 46.90 )
  Chur ( 9.50 46.80 )
)
LINKS (
  west ( Genève Bern ) 40.00 0.00 0.00 0.00 ( 160.00 7.00 640.00 20.00 )
  east ( Bern Chur ) 2.50 0.00 0.00 0.00 ( )
)
DEMANDS (
  far ( Genève Chur ) 1 3.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  far (
    P_0 ( west east )
  )
)
"""
SNDLIB_XML = """\
<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Genève"><coordinates><x>6.1</x><y>46.2</y></coordinates></node>
   <node id="Bern"><coordinates><x>7.4</x><y>46.9</y></coordinates></node>
   <node id="Chur"><coordinates><x>9.5</x><y>46.8</y></coordinates></node>
  </nodes>
  <links>
   <link id="west"><source>Genève</source><target>Bern</target>
    <additionalModules><addModule><capacity>160.00</capacity><cost>7</cost></addModule></additionalModules>
    <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule></link>
   <link id="east"><source>Bern</source><target>Chur</target>
    <preInstalledModule><capacity>2.5</capacity><cost>0.0</cost></preInstalledModule></link>
  </links>
 </networkStructure>
 <demands><demand id="far"><source>Genève</source><target>Chur</target><demandValue>3</demandValue></demand></demands>
</network>
"""
BRITE = """\
Topology: ( 3 Nodes, 2 Edges )
Model (3 - ASWaxman):  3 100 10 1  1  0.15 0.2 1 1 2.5 40.0

Nodes: ( 3 )
0\t10\t20\t1\t1\t0\tAS_NODE
1\t30\t20\t2\t2\t1\tAS_NODE
2\t30\t90\t1\t1\t2\tAS_NODE

Edges: ( 2 )
0\t0\t1\t20.0\t1.5\t40.0\t0\t1\tE_AS\tU
1\t1\t2\t70.0\t-1.0\t2.5\t1\t2\tE_AS\tU
"""
GT_ITM = """\
GRAPH (#nodes #edges id uu vv ww xx yy zz):
3 4 transtub(0,1,0,0,{1,9,3,1.0,0.0,0.0}) 9

VERTICES (index name u v w x y z):
0 T:0.0 1 2
1 S:0.0/0.0 3 2
2 S:0.0/0.1 3 9

EDGES (from-node to-node length a b):
0 1 2 1
1 2 7 1
"""
REPETITA = """\
NODES 3
label x y
0_Genève 6.1 46.2
1_Bern 7.4 46.9
2_Chur 9.5 46.8

EDGES 4
label src dest weight bw delay
edge_0 0 1 10 40000 1500
edge_1 1 0 10 40000 1500
edge_2 1 2 160 2500 0
edge_3 2 1 160 2500 0
"""
DOT = """\
/* drawn by hand */
graph "a line" {
  rankdir = LR; graph [splines=true]
  node [cpu=4, shape=box]
  "Genève" [pos="1,2!", label=<<b>GE</b>>]
  "Genève":e -- Bern [label="40 Mbps", delay="1.5ms"];  // leased
  subgraph cluster_east { edge [bw=2.5]; Bern -- Chur }
}
"""
MINIEDIT = json.dumps(
    {
        "application": {"ipBase": "10.0.0.0/8", "switchType": "ovs"},
        "controllers": [{"opts": {"hostname": "c0"}, "x": "9.0", "y": "9.0"}],
        "hosts": [{"number": "1", "opts": {"hostname": "web", "nodeNum": 1}, "x": "5.0", "y": "5.0"}],
        "links": [
            {"src": "web", "dest": "s1", "opts": {"bw": 100}},
            {"src": "s1", "dest": "s2", "opts": {"bw": 40, "delay": "1.5ms"}},
            {"src": "s2", "dest": "s3", "opts": {"bw": 2.5}},
        ],
        "switches": [
            {"number": "1", "opts": {"hostname": "s1", "switchType": "default"}, "x": "10.0", "y": "20.0"},
            {"number": "2", "opts": {"hostname": "s2", "dpid": "1a"}, "x": "30.0", "y": "20.0"},
            {"number": "3", "opts": {}, "x": "30.0", "y": "90.0"},
        ],
        "version": "2",
    },
    indent=1,
)
EDGE_LIST = "# from the rack plan\nGenève Bern 40\nBern Chur 2.5\n"
MATRIX = ",Genève,Bern,Chur\nGenève,0,40,0\nBern,40,0,2.5\nChur,0,2.5,0\n"

FILES = {
    "sndlib.txt": SNDLIB,
    "sndlib.xml": SNDLIB_XML,
    "line.brite": BRITE,
    "line.graph": REPETITA,
    "line.dot": DOT,
    "line.mn": MINIEDIT,
    "line.edgelist": EDGE_LIST,
    "matrix.csv": MATRIX,
}

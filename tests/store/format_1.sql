-- State in format version 1, for SQLite and PostgreSQL alike. Every later ryu-vne must open it whole.
-- Never edit this file: a new format gets a file of its own.
CREATE TABLE vne_drains (
    target TEXT NOT NULL,
    PRIMARY KEY (target)
);
INSERT INTO vne_drains VALUES ('[[3,4],[4,3]]');
INSERT INTO vne_drains VALUES ('4');
CREATE TABLE vne_events (
    id BIGINT NOT NULL,
    time DOUBLE NOT NULL,
    actor TEXT NOT NULL,
    kind TEXT NOT NULL,
    detail TEXT NOT NULL,
    tenant TEXT,
    network TEXT,
    PRIMARY KEY (id)
);
INSERT INTO vne_events VALUES (1,1800000000.0,'controller','switch-up','switch s1 connected',NULL,NULL);
INSERT INTO vne_events VALUES (2,1800000000.0,'controller','switch-up','switch s2 connected',NULL,NULL);
INSERT INTO vne_events VALUES (3,1800000000.0,'controller','switch-up','switch s3 connected',NULL,NULL);
INSERT INTO vne_events VALUES (4,1800000000.0,'controller','switch-up','switch s4 connected',NULL,NULL);
INSERT INTO vne_events VALUES (5,1800000000.0,'controller','switch-up','switch s5 connected',NULL,NULL);
INSERT INTO vne_events VALUES (6,1800000000.401,'operator','tenant-created','with a new token','acme',NULL);
INSERT INTO vne_events VALUES (7,1800000000.401,'operator','tenant-created','with a new token','zenith',NULL);
INSERT INTO vne_events VALUES (8,1800000000.401,'acme','created','2 nodes, 2 CPU, 10 Mbit/s','acme','protected');
INSERT INTO vne_events VALUES (9,1800000000.401,'acme','created','2 nodes, 2 CPU, 10 Mbit/s','acme','untagged');
INSERT INTO vne_events VALUES (10,1800000000.401,'operator','created','2 nodes, 2 CPU, 10 Mbit/s','operator','leased');
INSERT INTO vne_events VALUES (11,1800000000.401,'zenith','created','2 nodes, 2.5 CPU, 0.5 Mbit/s','zenith','located');
INSERT INTO vne_events VALUES (12,1800000000.401,'operator','created','2 nodes, 2 CPU, 90 Mbit/s','operator','suspended');
INSERT INTO vne_events VALUES (13,1800000000.401,'operator','created','2 nodes, 2 CPU, 50 Mbit/s','operator','filler');
INSERT INTO vne_events VALUES (14,1800000000.401,'controller','link-down','link s4-s5 is down: a port is down',NULL,NULL);
INSERT INTO vne_events VALUES (15,1800000000.401,'controller','degraded','link a-b is suspended: no path has 90 Mbit/s free','operator','suspended');
INSERT INTO vne_events VALUES (16,1800000002.402,'operator','drained','s3-s4',NULL,NULL);
INSERT INTO vne_events VALUES (17,1800000002.402,'operator','drained','s4',NULL,NULL);
INSERT INTO vne_events VALUES (18,1800000002.402,'operator','deleted','2 nodes, 2 CPU, 50 Mbit/s','operator','filler');
CREATE TABLE vne_leadership (
    term BIGINT NOT NULL,
    url TEXT NOT NULL,
    PRIMARY KEY (term)
);
INSERT INTO vne_leadership VALUES (1700000000000,'http://127.0.0.1:8080');
CREATE TABLE vne_networks (
    tenant TEXT NOT NULL,
    name TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (tenant, name)
);
INSERT INTO vne_networks VALUES ('acme','protected','{"tenant":"acme","request":{"name":"protected","nodes":[{"id":"a","cpu":1000,"position":null,"max_distance":null,"pins":["s1"],"untagged":false},{"id":"b","cpu":1000,"position":null,"max_distance":null,"pins":["s3"],"untagged":false}],"links":[{"source":"a","target":"b","bandwidth":10000,"max_delay":null}],"duration":null,"protected":true},"hosts":{"a":1,"b":3},"wires":[{"source":{"port":[1,1],"vlan":100,"meter":1001},"target":{"port":[3,1],"vlan":100,"meter":1001},"path":[{"near":[1,3],"far":[2,3],"vlan":100,"return_vlan":101,"groups":[1447952384,1447952384]},{"near":[2,4],"far":[3,3],"vlan":100,"return_vlan":101,"groups":[1447952385,1447952384]}],"backup":[{"near":[1,4],"far":[5,4],"vlan":100,"return_vlan":null,"groups":null},{"near":[5,6],"far":[3,5],"vlan":100,"return_vlan":null,"groups":null}]}],"algorithm":"bird-plus","seconds":0.0151,"created":1800000000.401,"expires":null,"details":{},"idempotency_key":"first-try"}');
INSERT INTO vne_networks VALUES ('acme','untagged','{"tenant":"acme","request":{"name":"untagged","nodes":[{"id":"a","cpu":1000,"position":null,"max_distance":null,"pins":["s2"],"untagged":true},{"id":"b","cpu":1000,"position":null,"max_distance":null,"pins":["s5"],"untagged":false}],"links":[{"source":"a","target":"b","bandwidth":10000,"max_delay":12.5}],"duration":null,"protected":false},"hosts":{"a":2,"b":5},"wires":[{"source":{"port":[2,1],"vlan":null,"meter":1001},"target":{"port":[5,1],"vlan":100,"meter":1001},"path":[{"near":[2,5],"far":[5,5],"vlan":100,"return_vlan":null,"groups":null}],"backup":[]}],"algorithm":"bird-plus","seconds":0.0006,"created":1800000000.401,"expires":null,"details":{},"idempotency_key":null}');
INSERT INTO vne_networks VALUES ('operator','leased','{"tenant":"operator","request":{"name":"leased","nodes":[{"id":"a","cpu":1000,"position":null,"max_distance":null,"pins":["s1"],"untagged":false},{"id":"b","cpu":1000,"position":null,"max_distance":null,"pins":["s2"],"untagged":false}],"links":[{"source":"a","target":"b","bandwidth":10000,"max_delay":null}],"duration":3600.0,"protected":false},"hosts":{"a":1,"b":2},"wires":[{"source":{"port":[1,1],"vlan":101,"meter":1002},"target":{"port":[2,2],"vlan":100,"meter":1002},"path":[{"near":[1,3],"far":[2,3],"vlan":102,"return_vlan":null,"groups":null}],"backup":[]}],"algorithm":"bird","seconds":0.0005,"created":1800000000.401,"expires":1800003600.401,"details":{"backtrack_free":true},"idempotency_key":null}');
INSERT INTO vne_networks VALUES ('zenith','located','{"tenant":"zenith","request":{"name":"located","nodes":[{"id":"köln","cpu":500,"position":{"x":8.5,"y":50.1,"geographic":true},"max_distance":50.0,"pins":[],"untagged":false},{"id":"b","cpu":2000,"position":{"x":9.5,"y":51.0,"geographic":true},"max_distance":50.0,"pins":[],"untagged":false}],"links":[{"source":"köln","target":"b","bandwidth":500,"max_delay":null}],"duration":null,"protected":false},"hosts":{"köln":1,"b":2},"wires":[{"source":{"port":[1,1],"vlan":102,"meter":1003},"target":{"port":[2,2],"vlan":101,"meter":1003},"path":[{"near":[1,3],"far":[2,3],"vlan":103,"return_vlan":null,"groups":null}],"backup":[]}],"algorithm":"bird-plus","seconds":0.0006,"created":1800000000.401,"expires":null,"details":{},"idempotency_key":null}');
INSERT INTO vne_networks VALUES ('operator','suspended','{"tenant":"operator","request":{"name":"suspended","nodes":[{"id":"a","cpu":1000,"position":null,"max_distance":null,"pins":["s4"],"untagged":false},{"id":"b","cpu":1000,"position":null,"max_distance":null,"pins":["s5"],"untagged":false}],"links":[{"source":"a","target":"b","bandwidth":90000,"max_delay":null}],"duration":null,"protected":false},"hosts":{"a":4,"b":5},"wires":[{"source":{"port":[4,1],"vlan":100,"meter":1001},"target":{"port":[5,1],"vlan":101,"meter":1002},"path":[],"backup":[]}],"algorithm":"bird-plus","seconds":0.0004,"created":1800000000.401,"expires":null,"details":{},"idempotency_key":null}');
CREATE TABLE vne_tenants (
    name TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (name)
);
INSERT INTO vne_tenants VALUES ('acme','{"name":"acme","token_hash":"f87797aeab2d3cc07077e742199ab4da78f604755918100fe86ebfbce564fefb","quota":{"cpu":64000,"bandwidth":500000,"networks":10}}');
INSERT INTO vne_tenants VALUES ('zenith','{"name":"zenith","token_hash":"31ea1c3301aa08eebff11ca0bd45742b0d8c3c7bb1ed181e6d585cf5c630d97a","quota":{"cpu":null,"bandwidth":null,"networks":null}}');
CREATE TABLE vne_version (
    version_num VARCHAR(32) NOT NULL,
    CONSTRAINT vne_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO vne_version VALUES ('1');

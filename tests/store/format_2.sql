-- State in format version 2, for SQLite and PostgreSQL alike. Every later ryu-vne must open it whole.
-- Never edit this file: a new format gets a file of its own.
CREATE TABLE vne_drains (
    target TEXT NOT NULL,
    PRIMARY KEY (target)
);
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
INSERT INTO "vne_events" VALUES(1,1800000000.0,'controller','switch-up','switch s1 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(2,1800000000.0,'controller','switch-up','switch s2 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(3,1800000000.0,'controller','switch-up','switch s3 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(4,1800000000.0,'controller','switch-up','switch s4 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(5,1800000000.0,'controller','switch-up','switch s5 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(6,1800000000.401,'operator','tenant-created','with a new token','acme',NULL);
INSERT INTO "vne_events" VALUES(7,1800000000.401,'acme','created','4 nodes, 0 CPU, 20 Mbit/s','acme','blue');
CREATE TABLE vne_leadership (
    term BIGINT NOT NULL,
    url TEXT NOT NULL,
    PRIMARY KEY (term)
);
CREATE TABLE vne_networks (
    tenant TEXT NOT NULL,
    name TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (tenant, name)
);
INSERT INTO "vne_networks" VALUES('acme','blue','{"tenant":"acme","request":{"name":"blue","nodes":[{"id":"a","cpu":0,"position":null,"max_distance":null,"pins":[],"untagged":true,"port":"s1:1","kind":"host"},{"id":"b","cpu":0,"position":null,"max_distance":null,"pins":[],"untagged":false,"port":"s1:2","kind":"host"},{"id":"c","cpu":0,"position":null,"max_distance":null,"pins":["s3"],"untagged":false,"port":null,"kind":"host"},{"id":"hub","cpu":0,"position":null,"max_distance":null,"pins":[],"untagged":false,"port":null,"kind":"switch"}],"links":[{"source":"a","target":"hub","bandwidth":5000,"max_delay":null},{"source":"b","target":"hub","bandwidth":5000,"max_delay":null},{"source":"c","target":"hub","bandwidth":10000,"max_delay":null}],"duration":null,"protected":true,"lan":true},"hosts":{"a":1,"b":1,"c":3,"hub":1},"wires":[{"source":{"port":[1,1],"vlan":null,"meter":1001},"target":{"port":[1,0],"vlan":null,"meter":1002},"path":[],"backup":[],"hairpins":[]},{"source":{"port":[1,2],"vlan":100,"meter":1003},"target":{"port":[1,0],"vlan":null,"meter":1004},"path":[],"backup":[],"hairpins":[]},{"source":{"port":[3,1],"vlan":100,"meter":1001},"target":{"port":[1,0],"vlan":null,"meter":1005},"path":[{"near":[3,3],"far":[2,4],"vlan":100,"return_vlan":101,"groups":[1447952384,1447952384]},{"near":[2,3],"far":[1,3],"vlan":100,"return_vlan":101,"groups":[1447952385,1447952384]}],"backup":[{"near":[3,4],"far":[4,3],"vlan":100,"return_vlan":null,"groups":null},{"near":[4,4],"far":[5,3],"vlan":100,"return_vlan":null,"groups":null},{"near":[5,4],"far":[1,4],"vlan":100,"return_vlan":null,"groups":null}],"hairpins":[[1447952385,1447952386],[1447952385,1447952386]]}],"algorithm":"bird-plus","seconds":0.009638926000036463,"created":1800000000.401,"expires":null,"details":{},"idempotency_key":null,"lan":{"id":1,"tables":6,"nodes":{"a":{"number":1,"flood_meter":1006,"source_meter":1007,"learning_meter":1008},"b":{"number":2,"flood_meter":1009,"source_meter":1010,"learning_meter":1011},"c":{"number":3,"flood_meter":1002,"source_meter":1003,"learning_meter":1004},"hub":{"number":4,"flood_meter":1012,"source_meter":null,"learning_meter":null}},"addresses":{"2202927611459":1,"2200931594233":2,"2199136100207":3}}}');
CREATE TABLE vne_tenants (
    name TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (name)
);
INSERT INTO "vne_tenants" VALUES('acme','{"name":"acme","token_hash":"3a64eec3e5d0616aaa314c24ee08f255dcaf50fe9332c5933b2edbb626a0c933","quota":{"cpu":null,"bandwidth":null,"networks":3}}');
CREATE TABLE vne_version (
    version_num VARCHAR(32) NOT NULL,
    CONSTRAINT vne_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "vne_version" VALUES('2');

BEGIN TRANSACTION;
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
INSERT INTO "vne_events" VALUES(1,1.79784796560644793503e+09,'controller','leading','http://127.0.0.1:43075 leads, with 0 networks',NULL,NULL);
INSERT INTO "vne_events" VALUES(2,1.79784796644232940671e+09,'controller','switch-up','switch s1 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(3,1.79784796644319128989e+09,'controller','switch-up','switch s5 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(4,1.79784796644358277318e+09,'controller','switch-up','switch s3 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(5,1.79784796644389915465e+09,'controller','switch-up','switch s2 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(6,1.79784796644413805005e+09,'controller','switch-up','switch s4 connected',NULL,NULL);
INSERT INTO "vne_events" VALUES(7,1.79784796688780236246e+09,'operator','created','2 nodes, 2 CPU, 20 Mbit/s','operator','plain');
INSERT INTO "vne_events" VALUES(8,1.79784796690273642534e+09,'operator','created','2 nodes, 2 CPU, 20 Mbit/s','operator','untagged');
INSERT INTO "vne_events" VALUES(9,1.79784796691613984109e+09,'operator','created','2 nodes, 2 CPU, 20 Mbit/s','operator','protected');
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
INSERT INTO "vne_networks" VALUES('operator','plain','{"tenant":"operator","request":{"name":"plain","nodes":[{"id":"a","cpu":1000,"position":null,"max_distance":null,"pins":["s1"],"untagged":false},{"id":"b","cpu":1000,"position":null,"max_distance":null,"pins":["s3"],"untagged":false}],"links":[{"source":"a","target":"b","bandwidth":20000,"max_delay":null}],"duration":null,"protected":false},"hosts":{"a":1,"b":3},"wires":[{"source":{"port":[1,1],"vlan":100,"meter":131073},"target":{"port":[3,1],"vlan":100,"meter":131073},"path":[{"near":[1,3],"far":[2,3],"vlan":100,"return_vlan":null,"groups":null},{"near":[2,4],"far":[3,3],"vlan":100,"return_vlan":null,"groups":null}],"backup":[]}],"algorithm":"bird-plus","seconds":0.0007182699999930264,"created":1797847966.8876696,"expires":null,"details":{},"idempotency_key":"b73f1cd3ea97ab0e9841654050a45083"}');
INSERT INTO "vne_networks" VALUES('operator','untagged','{"tenant":"operator","request":{"name":"untagged","nodes":[{"id":"a","cpu":1000,"position":null,"max_distance":null,"pins":["s2"],"untagged":true},{"id":"b","cpu":1000,"position":null,"max_distance":null,"pins":["s4"],"untagged":false}],"links":[{"source":"a","target":"b","bandwidth":20000,"max_delay":null}],"duration":null,"protected":false},"hosts":{"a":2,"b":4},"wires":[{"source":{"port":[2,1],"vlan":null,"meter":131073},"target":{"port":[4,1],"vlan":100,"meter":131073},"path":[{"near":[2,4],"far":[3,3],"vlan":101,"return_vlan":null,"groups":null},{"near":[3,4],"far":[4,3],"vlan":100,"return_vlan":null,"groups":null}],"backup":[]}],"algorithm":"bird-plus","seconds":0.0008899169999949663,"created":1797847966.902664,"expires":null,"details":{},"idempotency_key":"cb85a58ab90f7d01c12a49d32b82333e"}');
INSERT INTO "vne_networks" VALUES('operator','protected','{"tenant":"operator","request":{"name":"protected","nodes":[{"id":"a","cpu":1000,"position":null,"max_distance":null,"pins":["s1"],"untagged":false},{"id":"b","cpu":1000,"position":null,"max_distance":null,"pins":["s3"],"untagged":false}],"links":[{"source":"a","target":"b","bandwidth":20000,"max_delay":null}],"duration":null,"protected":true},"hosts":{"a":1,"b":3},"wires":[{"source":{"port":[1,1],"vlan":101,"meter":131074},"target":{"port":[3,1],"vlan":101,"meter":131074},"path":[{"near":[1,3],"far":[2,3],"vlan":101,"return_vlan":102,"groups":[1447952384,1447952384]},{"near":[2,4],"far":[3,3],"vlan":102,"return_vlan":103,"groups":[1447952385,1447952384]}],"backup":[{"near":[1,4],"far":[5,4],"vlan":100,"return_vlan":null,"groups":null},{"near":[5,3],"far":[4,4],"vlan":100,"return_vlan":null,"groups":null},{"near":[4,3],"far":[3,4],"vlan":101,"return_vlan":null,"groups":null}]}],"algorithm":"bird-plus","seconds":0.0025298140000131752,"created":1797847966.916067,"expires":null,"details":{},"idempotency_key":"9fed65d6f474d726b957980eace0c099"}');
CREATE TABLE vne_tenants (
	name TEXT NOT NULL, 
	body TEXT NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE vne_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT vne_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "vne_version" VALUES('1');
COMMIT;

-- State in format version 3, for SQLite and PostgreSQL alike. Every later ryu-vne must open it whole.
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
    network TEXT, tenant_detail TEXT,
    PRIMARY KEY (id)
);
INSERT INTO "vne_events" VALUES(1,1800000000.0,'controller','switch-up','switch s1 connected',NULL,NULL,NULL);
INSERT INTO "vne_events" VALUES(2,1800000000.0,'controller','switch-up','switch s2 connected',NULL,NULL,NULL);
INSERT INTO "vne_events" VALUES(3,1800000000.401,'operator','tenant-created','with a new token','acme',NULL,NULL);
INSERT INTO "vne_events" VALUES(4,1800000000.501,'acme','rejected','impossible: link a-b needs 500 Mbit/s, but the widest path from a (on s1) to b (on s2) has 100 Mbit/s free, on substrate link s1-s2','acme','wide','link a-b needs 500 Mbit/s, and no path between its nodes has that much free');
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
CREATE TABLE vne_tenants (
    name TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (name)
);
INSERT INTO "vne_tenants" VALUES('acme','{"name":"acme","token_hash":"e01ac38f9475168c9c716ef2b46cca8ff89bbe5acb7ea8cc9a243be8312a43eb","quota":{"cpu":null,"bandwidth":null,"networks":null,"ports":1,"links":8,"share":75}}');
CREATE TABLE vne_version (
    version_num VARCHAR(32) NOT NULL,
    CONSTRAINT vne_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "vne_version" VALUES('3');
CREATE INDEX vne_events_by_tenant ON vne_events (tenant, id);

PRAGMA application_id = 1130459201;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE decisions (
    student INTEGER NOT NULL REFERENCES students ON DELETE CASCADE, round INTEGER NOT NULL,
    number INTEGER NOT NULL, protected INTEGER NOT NULL, PRIMARY KEY (student, round, number)
) WITHOUT ROWID;
INSERT INTO "decisions" VALUES(1,1,0,60);
INSERT INTO "decisions" VALUES(1,1,1,-5);
INSERT INTO "decisions" VALUES(1,1,2,-20);
INSERT INTO "decisions" VALUES(1,1,3,-25);
INSERT INTO "decisions" VALUES(1,1,4,40);
INSERT INTO "decisions" VALUES(1,1,5,0);
INSERT INTO "decisions" VALUES(1,1,6,-25);
INSERT INTO "decisions" VALUES(1,1,7,-25);
INSERT INTO "decisions" VALUES(1,1,8,70);
INSERT INTO "decisions" VALUES(1,1,9,30);
INSERT INTO "decisions" VALUES(1,1,10,-10);
INSERT INTO "decisions" VALUES(1,1,11,-20);
CREATE TABLE lessons (
    code TEXT PRIMARY KEY, request TEXT NOT NULL UNIQUE, name TEXT NOT NULL, currency TEXT NOT NULL,
    solo INTEGER NOT NULL, current INTEGER NOT NULL DEFAULT 0, joining INTEGER NOT NULL DEFAULT 1,
    created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
);
INSERT INTO "lessons" VALUES('DXFF7','e128cdea0160ab90b020ac0236dcf3df7a49cd2889395ec36f57f20438edfed7','Monday','€',0,2,1,'2026-12-21T02:53:59Z');
CREATE TABLE rounds (
    lesson TEXT NOT NULL REFERENCES lessons ON DELETE CASCADE, position INTEGER NOT NULL,
    title TEXT NOT NULL, problem TEXT NOT NULL, mode TEXT NOT NULL, minutes REAL, practice INTEGER NOT NULL,
    luck TEXT NOT NULL, history TEXT NOT NULL, status TEXT NOT NULL, seconds REAL, since REAL NOT NULL,
    PRIMARY KEY (lesson, position)
);
INSERT INTO "rounds" VALUES('DXFF7',0,'everything','{"format": 2, "description": "Buy-up, an event and overbooking together", "capacity": 100, "unit": 1, "arrival": "low_to_high", "overbooking": {"no_show": 0.12, "denied_cost": 1400.0, "limit": 25}, "persistence": 0.9, "classes": [{"name": "Y", "fare": 1050, "demand": {"kind": "normal", "mean": 12.0, "sd": 4.0}}, {"name": "B", "fare": 699, "demand": {"kind": "normal", "mean": 20.0, "sd": 7.0}, "buy_up": 0.3}, {"name": "M", "fare": 499, "demand": {"kind": "normal", "mean": 30.0, "sd": 10.0}, "buy_up": 0.3}, {"name": "Q", "fare": 300, "demand": {"kind": "normal", "mean": 70.0, "sd": 20.0}, "buy_up": 0.35}], "conditions": [{"name": "ordinary", "probability": 0.7, "scale": [0.6, 0.7, 1.0, 1.0]}, {"name": "event", "probability": 0.3, "scale": [3.0, 2.2, 1.0, 1.0]}]}','forecast',NULL,1,'[[40, 33, 25, 96, 406045263, 1129885589, 1528804098, 1, 1, 1, 1, 1916317661]]','[[9, 12, 16, 73, 190054294, 2115975156, 1921211525, 0, 0, 0, 0, 1518989199]]','waiting',NULL,0.0);
INSERT INTO "rounds" VALUES('DXFF7',1,'everything','{"format": 2, "description": "Buy-up, an event and overbooking together", "capacity": 100, "unit": 1, "arrival": "low_to_high", "overbooking": {"no_show": 0.12, "denied_cost": 1400.0, "limit": 25}, "persistence": 0.9, "classes": [{"name": "Y", "fare": 1050, "demand": {"kind": "normal", "mean": 12.0, "sd": 4.0}}, {"name": "B", "fare": 699, "demand": {"kind": "normal", "mean": 20.0, "sd": 7.0}, "buy_up": 0.3}, {"name": "M", "fare": 499, "demand": {"kind": "normal", "mean": 30.0, "sd": 10.0}, "buy_up": 0.3}, {"name": "Q", "fare": 300, "demand": {"kind": "normal", "mean": 70.0, "sd": 20.0}, "buy_up": 0.35}], "conditions": [{"name": "ordinary", "probability": 0.7, "scale": [0.6, 0.7, 1.0, 1.0]}, {"name": "event", "probability": 0.3, "scale": [3.0, 2.2, 1.0, 1.0]}]}','forecast',NULL,0,'[[6, 19, 34, 22, 1291441790, 535978466, 808331309, 0, 0, 0, 0, 1216203610], [7, 6, 24, 69, 388160241, 2113441075, 1940024761, 0, 0, 0, 0, 1727414457], [7, 7, 28, 98, 1081758208, 863023189, 1646186788, 0, 0, 0, 0, 1052704962]]','[[58, 49, 33, 93, 569973874, 1954324205, 1829058287, 0, 0, 1, 1, 1385155993]]','ended',NULL,1.79782164021837592132e+09);
INSERT INTO "rounds" VALUES('DXFF7',2,'two-class','{"format": 1, "description": "Littlewood''s rule, a textbook example", "capacity": 100, "unit": 1, "arrival": "low_to_high", "classes": [{"name": "Y", "fare": 100, "demand": {"kind": "poisson", "mean": 80.0}}, {"name": "Q", "fare": 60, "demand": {"kind": "poisson", "mean": 100.0}}]}','forecast',5.0,0,'[[81, 100], [84, 93]]','[[68, 95]]','paused',300.0,1.79782164022270536424e+09);
CREATE TABLE students (
    id INTEGER PRIMARY KEY, lesson TEXT NOT NULL REFERENCES lessons ON DELETE CASCADE, key TEXT NOT NULL,
    nickname TEXT NOT NULL, name TEXT NOT NULL, ticket TEXT, removed INTEGER NOT NULL DEFAULT 0,
    UNIQUE (lesson, key)
);
INSERT INTO "students" VALUES(1,'DXFF7','3ba3f5f43b92602683c19aee62a20342b084dd5971ddd33808d81a328879a547','Ann','Ann Lee','61cc3450fb475685cc5fe049104c466f3653513128e9eccf058be1fa3acec0e7',0);
CREATE TABLE teacher (secret TEXT NOT NULL, solo INTEGER NOT NULL DEFAULT 0);
INSERT INTO "teacher" VALUES('00000000000000000000000000000000',0);
COMMIT;

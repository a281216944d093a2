PRAGMA application_id = 1130459201;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE games (
    code TEXT PRIMARY KEY, request TEXT NOT NULL UNIQUE, title TEXT NOT NULL, problem TEXT NOT NULL,
    mode TEXT NOT NULL, demand TEXT NOT NULL, history TEXT NOT NULL, solo INTEGER NOT NULL,
    status TEXT NOT NULL, joining INTEGER NOT NULL DEFAULT 1,
    created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
);
INSERT INTO "games" VALUES('9PWGW','62c5e7c33c2ac4f5c71cd3fb8b19ef44b7c5526312ebfc11b8a1ea0b79b8b0dd','small-cabin','{"format": 1, "description": "Ten seats, where one seat too many or too few shows", "capacity": 10, "unit": 1, "arrival": "low_to_high", "classes": [{"name": "Y", "fare": 900, "demand": {"kind": "poisson", "mean": 2.5}}, {"name": "M", "fare": 550, "demand": {"kind": "poisson", "mean": 4.0}}, {"name": "Q", "fare": 300, "demand": {"kind": "poisson", "mean": 8.0}}]}','demand','[[2, 4, 10], [3, 7, 10], [0, 5, 10]]','[[2, 5, 4], [3, 4, 8], [1, 3, 4], [2, 6, 5], [8, 5, 10], [0, 1, 6], [2, 3, 9], [7, 3, 6], [3, 4, 9], [4, 6, 10], [3, 3, 4], [2, 6, 9], [1, 5, 8], [3, 1, 10], [2, 7, 5], [0, 2, 5], [2, 2, 10], [2, 8, 8], [2, 5, 5], [5, 3, 9]]',0,'ended',0,'2026-12-21T02:24:57Z');
INSERT INTO "games" VALUES('D44BB','f621f44361b5263eba3698a2f3dae64cc4edda99d3f17a52dbc732199b184f03','Your own figures','{"format": 1, "capacity": 12, "unit": 1, "arrival": "low_to_high", "classes": [{"name": "Full", "fare": 400.5, "demand": {"kind": "normal", "mean": 4.0, "sd": 2.0}}, {"name": "Saver", "fare": 150, "demand": {"kind": "poisson", "mean": 11.0}}]}','forecast','[[0, 12], [4, 10], [1, 12]]','[[6, 6], [4, 6], [5, 10], [3, 11], [4, 12], [3, 8], [1, 12], [4, 10], [4, 11], [1, 12], [2, 8], [3, 12], [1, 12], [5, 10], [8, 12], [5, 12], [2, 8], [4, 12], [5, 12], [3, 7]]',0,'paused',1,'2026-12-21T02:24:57Z');
INSERT INTO "games" VALUES('X9CNJ','f72b48f8ee9949ce2042e6a0a8e0512eb884ee712af537614c845452061a756a','out-of-order','{"format": 1, "description": "Fares that rise and fall as departure nears", "capacity": 100, "unit": 1, "arrival": "as_listed", "classes": [{"name": "early", "fare": 567, "demand": {"kind": "normal", "mean": 45.0, "sd": 15.0}}, {"name": "sale", "fare": 400, "demand": {"kind": "normal", "mean": 40.0, "sd": 13.0}}, {"name": "flexible", "fare": 1050, "demand": {"kind": "normal", "mean": 17.0, "sd": 6.0}}, {"name": "standby", "fare": 700, "demand": {"kind": "normal", "mean": 20.0, "sd": 7.0}}]}','sales','[[27, 17, 67, 59]]','[[18, 30, 55, 56], [27, 20, 35, 22], [6, 15, 64, 27], [20, 20, 19, 54], [20, 17, 38, 35], [21, 14, 35, 35], [15, 32, 52, 31], [15, 20, 39, 36], [14, 13, 44, 33], [11, 27, 28, 21], [30, 20, 27, 26], [17, 30, 39, 31], [22, 25, 13, 55], [17, 20, 71, 32], [25, 10, 37, 34], [12, 20, 49, 14], [9, 18, 51, 55], [26, 14, 46, 58], [20, 22, 36, 55], [18, 7, 42, 31]]',1,'ended',1,'2026-12-21T02:24:57Z');
CREATE TABLE moves (
    player INTEGER NOT NULL REFERENCES players ON DELETE CASCADE, number INTEGER NOT NULL,
    protected INTEGER NOT NULL, PRIMARY KEY (player, number)
) WITHOUT ROWID;
INSERT INTO "moves" VALUES(1,0,1);
INSERT INTO "moves" VALUES(1,1,1);
INSERT INTO "moves" VALUES(1,2,6);
INSERT INTO "moves" VALUES(1,3,1);
INSERT INTO "moves" VALUES(1,4,4);
INSERT INTO "moves" VALUES(1,5,1);
INSERT INTO "moves" VALUES(2,0,5);
INSERT INTO "moves" VALUES(2,1,3);
INSERT INTO "moves" VALUES(2,2,1);
INSERT INTO "moves" VALUES(2,3,0);
INSERT INTO "moves" VALUES(2,4,7);
INSERT INTO "moves" VALUES(2,5,2);
INSERT INTO "moves" VALUES(3,0,6);
INSERT INTO "moves" VALUES(3,1,0);
INSERT INTO "moves" VALUES(3,2,4);
INSERT INTO "moves" VALUES(4,0,7);
INSERT INTO "moves" VALUES(4,1,2);
INSERT INTO "moves" VALUES(5,0,76);
INSERT INTO "moves" VALUES(5,1,55);
INSERT INTO "moves" VALUES(5,2,1);
CREATE TABLE players (
    id INTEGER PRIMARY KEY, game TEXT NOT NULL REFERENCES games ON DELETE CASCADE, key TEXT NOT NULL,
    nickname TEXT NOT NULL, removed INTEGER NOT NULL DEFAULT 0, UNIQUE (game, key)
);
INSERT INTO "players" VALUES(1,'9PWGW','3ba3f5f43b92602683c19aee62a20342b084dd5971ddd33808d81a328879a547','Ann',0);
INSERT INTO "players" VALUES(2,'9PWGW','bdb339768bc5e4fecbe55a442056919b2b325907d49bcbf3bf8de13781996a83','Zoë',0);
INSERT INTO "players" VALUES(3,'9PWGW','cd93782b7fb95559de14f738b65988af85d41dc1565f7c7d1ed2d035665b519c','Cy',1);
INSERT INTO "players" VALUES(4,'D44BB','3ba3f5f43b92602683c19aee62a20342b084dd5971ddd33808d81a328879a547','Ann',0);
INSERT INTO "players" VALUES(5,'X9CNJ','fbbbb6de2aa74c3c9570d2d8db1de31eadb66113c96034a7adb21243754d7683','You',0);
CREATE TABLE teacher (secret TEXT NOT NULL);
INSERT INTO "teacher" VALUES('e69f2c3705372281b42c5acb6e11e950');
COMMIT;

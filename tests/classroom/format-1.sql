PRAGMA application_id = 1130459201;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE games (
    code TEXT PRIMARY KEY, request TEXT NOT NULL UNIQUE, title TEXT NOT NULL, problem TEXT NOT NULL,
    mode TEXT NOT NULL, demand TEXT NOT NULL, history TEXT NOT NULL, solo INTEGER NOT NULL,
    status TEXT NOT NULL, joining INTEGER NOT NULL DEFAULT 1,
    created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
);
INSERT INTO "games" VALUES('BCDFG','r','two-class','{"format": 1, "description": "Littlewood''s rule, a textbook example", "capacity": 100, "unit": 1, "arrival": "low_to_high", "classes": [{"name": "Y", "fare": 100, "demand": {"kind": "poisson", "mean": 80.0}}, {"name": "Q", "fare": 60, "demand": {"kind": "poisson", "mean": 100.0}}]}','sales','[[65, 90]]','[[1, 2]]',0,'running',1,'2026-12-20T08:41:17Z');
CREATE TABLE moves (
    player INTEGER NOT NULL REFERENCES players ON DELETE CASCADE, number INTEGER NOT NULL,
    protected INTEGER NOT NULL, PRIMARY KEY (player, number)
) WITHOUT ROWID;
INSERT INTO "moves" VALUES(1,0,70);
CREATE TABLE players (
    id INTEGER PRIMARY KEY, game TEXT NOT NULL REFERENCES games ON DELETE CASCADE, key TEXT NOT NULL,
    nickname TEXT NOT NULL, removed INTEGER NOT NULL DEFAULT 0, UNIQUE (game, key)
);
INSERT INTO "players" VALUES(1,'BCDFG','k','Ann',0);
CREATE TABLE teacher (secret TEXT NOT NULL);
INSERT INTO "teacher" VALUES('00000000000000000000000000000000');
COMMIT;

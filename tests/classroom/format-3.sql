PRAGMA application_id = 1130459201;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE decisions (
    student INTEGER NOT NULL REFERENCES students ON DELETE CASCADE, round INTEGER NOT NULL,
    number INTEGER NOT NULL, protected INTEGER NOT NULL, PRIMARY KEY (student, round, number)
) WITHOUT ROWID;
INSERT INTO "decisions" VALUES(2,0,0,70);
INSERT INTO "decisions" VALUES(2,0,1,40);
CREATE TABLE lessons (
    code TEXT PRIMARY KEY, request TEXT NOT NULL UNIQUE, name TEXT NOT NULL, currency TEXT NOT NULL,
    solo INTEGER NOT NULL, current INTEGER NOT NULL DEFAULT 0, joining INTEGER NOT NULL DEFAULT 1,
    created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
, deadline REAL, answers_seen INTEGER NOT NULL DEFAULT 0);
INSERT INTO "lessons" VALUES('RG4KM','c8a8bca18283bcee743ae06f2a21ed721076aec6e4f4e167f0b90b251d86343b','Week 3','$',0,0,1,'2026-12-24T17:29:22Z',1798761540.0,0);
CREATE TABLE rounds (
    lesson TEXT NOT NULL REFERENCES lessons ON DELETE CASCADE, position INTEGER NOT NULL,
    title TEXT NOT NULL, problem TEXT NOT NULL, mode TEXT NOT NULL, minutes REAL, practice INTEGER NOT NULL,
    luck TEXT NOT NULL, history TEXT NOT NULL, status TEXT NOT NULL, seconds REAL, since REAL NOT NULL,
    PRIMARY KEY (lesson, position)
);
INSERT INTO "rounds" VALUES('RG4KM',0,'two-class','{"format": 1, "description": "Littlewood''s rule, a textbook example", "capacity": 100, "unit": 1, "arrival": "low_to_high", "classes": [{"name": "Y", "fare": 100, "demand": {"kind": "poisson", "mean": 80.0}}, {"name": "Q", "fare": 60, "demand": {"kind": "poisson", "mean": 100.0}}]}','forecast',NULL,0,'[[75, 100], [79, 100]]','[[65, 91], [97, 99], [94, 100], [81, 100], [85, 99], [87, 99], [72, 72], [92, 98], [87, 84], [82, 100], [78, 100], [75, 91], [82, 73], [70, 100], [58, 88], [96, 89], [73, 100], [87, 99], [85, 100], [76, 80]]','running',NULL,0.0);
INSERT INTO "rounds" VALUES('RG4KM',1,'small-cabin','{"format": 1, "description": "Ten seats, where one seat too many or too few shows", "capacity": 10, "unit": 1, "arrival": "low_to_high", "classes": [{"name": "Y", "fare": 900, "demand": {"kind": "poisson", "mean": 2.5}}, {"name": "M", "fare": 550, "demand": {"kind": "poisson", "mean": 4.0}}, {"name": "Q", "fare": 300, "demand": {"kind": "poisson", "mean": 8.0}}]}','forecast',NULL,0,'[[4, 3, 6]]','[[2, 3, 7], [1, 3, 10], [4, 8, 3], [2, 3, 9], [1, 2, 6], [2, 1, 3], [5, 4, 5], [2, 3, 10], [1, 0, 10], [5, 6, 6], [2, 3, 8], [2, 8, 5], [0, 3, 8], [4, 5, 1], [3, 6, 10], [2, 4, 7], [3, 1, 10], [3, 5, 8], [3, 8, 10], [3, 4, 4]]','running',NULL,0.0);
CREATE TABLE students (
    id INTEGER PRIMARY KEY, lesson TEXT NOT NULL REFERENCES lessons ON DELETE CASCADE, key TEXT NOT NULL,
    nickname TEXT NOT NULL, name TEXT NOT NULL, ticket TEXT, removed INTEGER NOT NULL DEFAULT 0, student_number TEXT NOT NULL DEFAULT '', email TEXT NOT NULL DEFAULT '', link_key TEXT,
    UNIQUE (lesson, key)
);
INSERT INTO "students" VALUES(1,'RG4KM','3ba3f5f43b92602683c19aee62a20342b084dd5971ddd33808d81a328879a547','=Ann','',NULL,0,'','',NULL);
INSERT INTO "students" VALUES(2,'RG4KM','733363f35510c027b528cdeaef15b9da80dcfe41a90bc833dbf870f1e4005209','Pilot 412','Bo Diaz',NULL,0,'007','bo@example.edu','be548e755e21d10540e02b819bdad235');
CREATE TABLE teacher (secret TEXT NOT NULL, solo INTEGER NOT NULL DEFAULT 0);
INSERT INTO "teacher" VALUES('00000000000000000000000000000000',0);
COMMIT;

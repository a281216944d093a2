"""The database's tables, and the steps that bring an older file up to date."""

FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b"CapA")

_LESSONS = """
CREATE TABLE lessons (
    code TEXT PRIMARY KEY, request TEXT NOT NULL UNIQUE, name TEXT NOT NULL, currency TEXT NOT NULL,
    solo INTEGER NOT NULL, current INTEGER NOT NULL DEFAULT 0, joining INTEGER NOT NULL DEFAULT 1,
    created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
);
CREATE TABLE rounds (
    lesson TEXT NOT NULL REFERENCES lessons ON DELETE CASCADE, position INTEGER NOT NULL,
    title TEXT NOT NULL, problem TEXT NOT NULL, mode TEXT NOT NULL, minutes REAL, practice INTEGER NOT NULL,
    luck TEXT NOT NULL, history TEXT NOT NULL, status TEXT NOT NULL, seconds REAL, since REAL NOT NULL,
    PRIMARY KEY (lesson, position)
);
CREATE TABLE students (
    id INTEGER PRIMARY KEY, lesson TEXT NOT NULL REFERENCES lessons ON DELETE CASCADE, key TEXT NOT NULL,
    nickname TEXT NOT NULL, name TEXT NOT NULL, ticket TEXT, removed INTEGER NOT NULL DEFAULT 0,
    UNIQUE (lesson, key)
);
CREATE TABLE decisions (
    student INTEGER NOT NULL REFERENCES students ON DELETE CASCADE, round INTEGER NOT NULL,
    number INTEGER NOT NULL, protected INTEGER NOT NULL, PRIMARY KEY (student, round, number)
) WITHOUT ROWID;
"""

_HOMEWORK = """
ALTER TABLE lessons ADD COLUMN deadline REAL;
ALTER TABLE lessons ADD COLUMN answers_seen INTEGER NOT NULL DEFAULT 0;
ALTER TABLE students ADD COLUMN student_number TEXT NOT NULL DEFAULT '';
ALTER TABLE students ADD COLUMN email TEXT NOT NULL DEFAULT '';
ALTER TABLE students ADD COLUMN link_key TEXT;
"""

_TEACHER = "CREATE TABLE teacher (secret TEXT NOT NULL, solo INTEGER NOT NULL DEFAULT 0);"

TABLES = _TEACHER + _LESSONS + _HOMEWORK

# Each game of format 1 becomes a lesson of one round.
UPGRADES = {
    1: f"""
ALTER TABLE teacher ADD COLUMN solo INTEGER NOT NULL DEFAULT 0;
{_LESSONS}
INSERT INTO lessons SELECT code, request, '', '$', solo, 0, joining, created FROM games ORDER BY rowid;
INSERT INTO rounds SELECT code, 0, title, problem, mode, NULL, 0, demand, history, status, NULL, 0 FROM games;
INSERT INTO students SELECT id, game, key, nickname, '', NULL, removed FROM players;
INSERT INTO decisions SELECT player, 0, number, protected FROM moves;
DROP TABLE moves;
DROP TABLE players;
DROP TABLE games;
""",
    2: _HOMEWORK,
}

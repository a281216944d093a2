"""A packed file must read as the file itself."""

import gzip
import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from capalloc_env import InputError
from capalloc_env._files import archive
from capalloc_env._history.read import read_history

CSV = b"Y,M\n1,2\n3,4\n"


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return packed.getvalue()


@pytest.fixture
def read(tmp_path):
    def amounts(content, **options):
        (tmp_path / "download").write_bytes(content)
        return read_history(tmp_path / "download", [2, 1], **options).amounts.tolist()

    return amounts


def test_a_packed_table_is_read(read):
    book = openpyxl.Workbook()
    for row in (["Y", "M"], [1, 2], [3, 4]):
        book.active.append(row)
    book.save(workbook := io.BytesIO())
    for content in (
        gzip.compress(CSV),
        gzip.compress(CSV[:6]) + gzip.compress(CSV[6:]),
        zipped({"data/": "", "data/a.csv": CSV, "__MACOSX/data/._a.csv": "\0", "terms.pdf": "%PDF"}),
        zipped({"a.txt": CSV, "README.txt": "Hello"}),
        zipped({"a.xlsx": workbook.getvalue()}),
    ):
        assert read(content) == [[1, 2], [3, 4]]


def test_the_user_chooses_among_several_files(read):
    content = zipped({"data/a.csv": CSV, "data/b.csv": "Y,M\n5,6"})
    with pytest.raises(InputError, match=r"'data/a.csv', 'data/b.csv'. Choose one, as in --sheet data/a.csv"):
        read(content)
    assert (read(content, sheet="data/a.csv"), read(content, sheet="B.csv")) == ([[1, 2], [3, 4]], [[5, 6]])
    with pytest.raises(InputError, match="unknown file in the archive 'c'"):
        read(content, sheet="c")


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_an_archive_past_the_limit_is_refused_and_not_kept(read, monkeypatch, pack):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 5_000_000)
    content = pack(CSV * 500_000)
    tracemalloc.start()
    with pytest.raises(InputError, match="unpacks to more than the limit of 5 MB"):
        archive.unpacked(content, None)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2_500_000
    with pytest.raises(InputError, match="damaged"):
        read(pack(CSV)[:-9])

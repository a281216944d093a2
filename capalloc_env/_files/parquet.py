"""Parquet files, where pandas and pyarrow are installed."""

import io
from typing import Any

from .._model.checks import InputError
from .archive import check_unpacked_size
from .table import check_size

_NEEDS = "a Parquet file needs pandas, and pyarrow 15 or later: pip install --upgrade pandas pyarrow"


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1") and b"\0" in content[:1000]


def parquet_frame(content: bytes) -> Any:
    try:
        import pandas  # noqa: F401
        import pyarrow.parquet
    except ImportError:
        raise InputError(_NEEDS) from None
    # Older ones would unpickle what a file tells them to.
    if int(pyarrow.__version__.partition(".")[0]) < 15:
        raise InputError(_NEEDS)
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_size(about.num_rows, about.num_columns)
        check_unpacked_size(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
        table = file.read()
        while any(pyarrow.types.is_struct(field.type) for field in table.schema):
            table = table.flatten()
        lists = [field.name for field in table.schema if pyarrow.types.is_nested(field.type)]
        return table.drop_columns(lists).to_pandas()
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"its Parquet is damaged ({error})") from None

"""Writes tests/fixtures/data with the libraries that users write their files with.

It needs pandas, pyarrow, polars, openpyxl and odfpy. Every file has the waits 1.5, 2.25, 4 and 8.
"""

import bz2
import datetime
import decimal
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet

FOLDER = Path(__file__).resolve().parents[2] / "tests/fixtures/data"
WAITS = [1.5, 2.25, 4.0, 8.0]
COUNTS = [1, 2, 3, 4]
MOMENTS = [datetime.datetime(2024, 1, 1, 0, 0, second) for second in (0, 1, 3, 7)]


def arrow_files() -> None:
    whole = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]
    columns = {name: pa.array(COUNTS, name) for name in whole}
    columns |= {name: pa.array(np.array(WAITS, name)) for name in ["float16", "float32", "float64"]}
    columns |= {
        "decimal": pa.array([decimal.Decimal(wait) for wait in WAITS], pa.decimal128(9, 2)),
        "flag": pa.array([True, False, True, True]),
        "duration": pa.array(COUNTS, pa.duration("ms")),
        "moment": pa.array(MOMENTS, pa.timestamp("us", "UTC")),
        "day": pa.array([datetime.date(2024, 1, day) for day in COUNTS]),
        "text": pa.array(["a", "b", None, "a"]),
        "category": pa.array(["a", "b", "b", "a"]).dictionary_encode(),
        "rho": pa.array([0.9, 0.8, 0.9, 0.8], pa.float32()),
        "gappy": pa.array([1.0, None, 3.0, 4.0]),
        "nested": pa.array([[1.0], [2.0], [3.0], [4.0]]),
    }
    table = pa.table(columns)
    pyarrow.parquet.write_table(table, FOLDER / "types.parquet", row_group_size=3)
    pyarrow.feather.write_feather(table, FOLDER / "types.arrow", chunksize=3)
    with pa.ipc.new_stream(FOLDER / "types.arrows", table.schema) as stream:
        stream.write_table(table, max_chunksize=3)
    pd.DataFrame({"wait": WAITS}, index=[7, 3, 9, 1]).to_parquet(FOLDER / "indexed.parquet")
    kinds = pl.Series(["a", "b", "b", "a"])
    frame = pl.DataFrame(
        {"wait": WAITS, "kind": kinds.cast(pl.Categorical), "enum": kinds.cast(pl.Enum(["a", "b"]))}
    )
    frame.write_parquet(FOLDER / "polars.parquet")
    frame.write_ipc(FOLDER / "polars.arrow", compression="zstd")


def workbooks() -> None:
    rows = pd.DataFrame({"when": [*MOMENTS, "Total"], "wait": [*WAITS, sum(WAITS)]})
    for name in ["book.xlsx", "book.ods"]:
        with pd.ExcelWriter(FOLDER / name) as book:
            pd.DataFrame({"about": ["a queue"]}).to_excel(book, sheet_name="Notes", index=False)
            rows.to_excel(book, sheet_name="Run", index=False, startrow=2, startcol=1)


def archives() -> None:
    chains = np.arange(24.0).reshape(2, 4, 3)
    np.savez_compressed(FOLDER / "arrays.npz", time=COUNTS, wait=WAITS, seed=7, draws=chains)
    text = "".join(f"{wait}\n" for wait in WAITS).encode()
    (FOLDER / "waits.bz2").write_bytes(bz2.compress(text[:6]) + bz2.compress(text[6:]))
    (FOLDER / "waits.xz").write_bytes(lzma.compress(text[:6]) + lzma.compress(text[6:]))
    with zipfile.ZipFile(FOLDER / "waits.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("waits.txt", text)


if __name__ == "__main__":
    arrow_files()
    workbooks()
    archives()

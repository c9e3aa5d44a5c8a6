"""Tell the Go tests what other programs' readers find in a file, with their default options.

Each line of input is a JSON list of a function's name and its argument. Each line of output
holds its "result", an "error", or the module that is "missing". Modules load on first use.
"""
import datetime
import importlib
import json
import math
import os
import sys
import traceback
from typing import Any, Callable

Found = dict[str, Any]


def extension(path: str) -> str:
    """Return the format of a file, or of the parts in a folder."""
    name = max(os.listdir(path)) if os.path.isdir(path) else path
    return os.path.splitext(name)[1].lstrip(".")


def pattern(path: str) -> str:
    return os.path.join(path, "*." + extension(path)) if os.path.isdir(path) else path


def table(names: Any, types: Any, rows: Any) -> Found:
    return {
        "columns": list(names),
        "types": {name: str(kind) for name, kind in zip(names, types)},
        "rows": [dict(zip(names, row)) for row in rows],
    }


def with_pandas(path: str) -> Found:
    import pandas
    kind = extension(path)
    if kind == "arrow" and os.path.isdir(path):  # read_feather takes one file
        parts = [pandas.read_feather(os.path.join(path, part)) for part in sorted(os.listdir(path))]
        frame = pandas.concat(parts)
    else:
        frame = getattr(pandas, "read_" + kind.replace("arrow", "feather"))(path)
    cells = frame.astype(object).where(frame.notna(), None)
    return table(frame.columns, frame.dtypes, cells.values.tolist())


def with_pyarrow(path: str) -> Found:
    from pyarrow import csv, dataset, feather, parquet
    kind = extension(path)
    if kind == "arrow" and os.path.isdir(path):
        found = dataset.dataset(path, format="arrow").to_table()
    else:
        read = {"csv": csv.read_csv, "parquet": parquet.read_table, "arrow": feather.read_table}
        found = read[kind](path)
    found.validate(full=True)
    rows = zip(*(column.to_pylist() for column in found.columns))
    return table(found.column_names, found.schema.types, rows)


def metadata(path: str) -> Found:
    from pyarrow import dataset
    found = dataset.dataset(path, format=extension(path)).schema.metadata or {}
    return {key.decode(): value.decode() for key, value in found.items()}


def with_polars(path: str) -> Found:
    import polars
    read = {"csv": polars.read_csv, "parquet": polars.read_parquet, "arrow": polars.read_ipc}
    frame = read[extension(path)](pattern(path))
    return table(frame.columns, frame.dtypes, frame.rows())


def with_duckdb(path: str) -> Found:
    return query("select * from '" + pattern(path).replace("'", "''") + "'")


def query(sql: str) -> Found:
    import duckdb
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        found = connection.sql(sql)
        return table(found.columns, found.types, found.fetchall())


def record(path: str) -> Found:
    wfdb = importlib.import_module("wfdb")  # mypy would take our Go package for it
    physical, digital = wfdb.rdrecord(path), wfdb.rdrecord(path, physical=False)
    return {
        "name": physical.record_name, "rate": physical.fs, "frames": physical.sig_len,
        "date": physical.base_date, "time": physical.base_time, "comments": physical.comments,
        "signals": physical.sig_name, "units": physical.units, "formats": physical.fmt,
        "gains": physical.adc_gain, "baselines": physical.baseline,
        "physical": physical.p_signal.T, "digital": digital.d_signal.T,
    }


def annotations(path: str) -> Found:
    wfdb = importlib.import_module("wfdb")
    name, annotator = os.path.splitext(path)
    found = wfdb.rdann(name, annotator.lstrip("."))
    return {
        "rate": found.fs, "samples": found.sample, "symbols": found.symbol,
        "subtypes": found.subtype, "channels": found.chan, "numbers": found.num,
        "notes": found.aux_note,
    }


def plain(value: Any) -> Any:
    """Return a value in JSON's types. A number that JSON lacks becomes {"float": "nan"}."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else {"float": str(value)}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [item if isinstance(item, float) and item - item == 0 else plain(item)
                for item in value]  # a call for each finite number would take most of the time
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    return value.decode() if isinstance(value, bytes) else value


FUNCTIONS: dict[str, Callable[[str], Found]] = {
    "pandas": with_pandas, "pyarrow": with_pyarrow, "polars": with_polars, "duckdb": with_duckdb,
    "query": query, "metadata": metadata, "record": record, "annotations": annotations,
}


def answer(function: str, argument: str) -> str:
    try:
        return json.dumps({"result": plain(FUNCTIONS[function](argument))})
    except ModuleNotFoundError as error:
        return json.dumps({"missing": error.name})
    except Exception:
        return json.dumps({"error": traceback.format_exc(limit=-3)})


if __name__ == "__main__":
    answers, sys.stdout = sys.stdout, sys.stderr  # what a library prints is no answer
    for line in sys.stdin:
        print(answer(*json.loads(line)), file=answers, flush=True)

"""Writes TPC-H's tables as Parquet, and its queries with the tables' columns as tpch.json: tpch.py SCALE FOLDER."""

import json
import sys
from importlib.resources import files
from pathlib import Path

import duckdb  # type: ignore[import-not-found]

scale, folder = float(sys.argv[1]), Path(sys.argv[2])
scratch = folder / "scratch.duckdb"
scratch.unlink(missing_ok=True)
connection = duckdb.connect(scratch, config={"autoinstall_known_extensions": False})
extension = files("duckdb_extension_tpch") / "extensions" / f"v{duckdb.__version__}" / "tpch.duckdb_extension"
connection.load_extension(str(extension))
connection.execute(f"CALL dbgen(sf = {scale})")

tables = {}
for (table,) in connection.sql("SHOW TABLES").fetchall():
    connection.table(table).write_parquet(str(folder / f"{table}.parquet"))
    columns = connection.sql(f"DESCRIBE {table}").fetchall()
    tables[table] = {name: kind.lower().replace("varchar", "string") for name, kind, *_ in columns}
queries = {f"q{number}": text.strip().rstrip(";") for number, text in connection.sql("FROM tpch_queries()").fetchall()}
connection.close()
scratch.unlink()
(folder / "tpch.json").write_text(json.dumps({"tables": tables, "queries": queries}))

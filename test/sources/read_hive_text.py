"""Reads files as Spark's external tables, and saves the rows as JSON."""

import json
import math
import sys
from datetime import datetime
from pathlib import Path

from pyspark.sql import SparkSession

LAZY = "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe"


def quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def plain(value: object) -> object:
    """A struct is a list, a map is sorted pairs, and a time is microseconds since the epoch."""
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, int):
        return value if abs(value) < 2**53 else str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else json.dumps(value)
    if isinstance(value, dict):
        return sorted([plain(key), plain(each)] for key, each in value.items())
    if isinstance(value, (list, tuple)):
        return [plain(each) for each in value]
    if isinstance(value, datetime):
        return str(round(value.timestamp() * 1e6))
    return value.hex() if isinstance(value, bytearray) else str(value)


def create_statement(table: dict) -> str:
    def listed(columns: dict) -> str:
        return ", ".join(f"`{name}` {kind}" for name, kind in columns.items())

    properties = ", ".join(f"{quoted(key)} = {quoted(value)}" for key, value in table.get("properties", {}).items())
    if "storedAs" in table:
        form = f"USING {table['storedAs']}" + (f" OPTIONS ({properties})" if properties else "")
    else:
        form = f"ROW FORMAT SERDE '{table.get('serde', LAZY)}'"
        form += (f" WITH SERDEPROPERTIES ({properties})" if properties else "") + " STORED AS TEXTFILE"
    partitions = f"PARTITIONED BY ({listed(table['partitions'])})" if "partitions" in table else ""
    return (
        f"CREATE EXTERNAL TABLE t ({listed(table['columns'])}) {form} {partitions} LOCATION {quoted(table['location'])}"
    )


def main(request: Path, answer: Path) -> None:
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    spark = builder.enableHiveSupport().getOrCreate()
    rows = {}
    for table in json.loads(request.read_text(encoding="utf-8")):
        spark.sql(create_statement(table))
        if "partitions" in table:
            spark.sql("MSCK REPAIR TABLE t")
        rows[table["name"]] = plain(spark.table("t").collect())
        spark.sql("DROP TABLE t")
    answer.write_text(json.dumps(rows), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

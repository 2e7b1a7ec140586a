"""Reads landed text through Hive's LazySimpleSerDe, as Spark does with a Glue table, and saves the rows as JSON."""

import json
import sys
from pathlib import Path

from pyspark.sql import SparkSession


def quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def main(request: Path, answer: Path) -> None:
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    spark = builder.enableHiveSupport().getOrCreate()
    rows = {}
    for table in json.loads(request.read_text(encoding="utf-8")):
        columns = ", ".join(f"{name} STRING" for name in table["columns"])
        properties = ", ".join(f"{quoted(key)} = {quoted(value)}" for key, value in table["parameters"].items())
        spark.sql(
            f"CREATE EXTERNAL TABLE {table['name']} ({columns}) "
            "ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe' "
            f"WITH SERDEPROPERTIES ({properties}) "
            f"STORED AS TEXTFILE LOCATION {quoted(table['location'])}"
        )
        rows[table["name"]] = [list(row) for row in spark.table(table["name"]).collect()]
    answer.write_text(json.dumps(rows), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

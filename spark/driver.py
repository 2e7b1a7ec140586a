"""Runs one day of one model on Spark: as a Glue job, or under spark-submit.

The job file names the exact input files and a fresh output folder. This script only writes there; Daybook checks and
publishes the files afterwards. A fault in the SQL or the data goes into the result file, since no retry would mend it.
"""

from __future__ import annotations

import argparse
import json
import re
from collections import defaultdict
from functools import reduce
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as f

Json = dict[str, Any]

JOB_FORMAT = 1

TRANSIENT = re.compile(r"ExecutorLostFailure|FetchFailed|Socket\w*Exception|SdkClientException|Status Code: 5\d\d")

# The dialect that Daybook promises, and Parquet that DuckDB and Athena read alike. A project cannot change these.
FIXED_SETTINGS = {
    "spark.sql.ansi.enabled": "false",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
}


def quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def ddl(columns: list[Json]) -> str:
    return ", ".join(f"{quoted(column['name'])} {column['type']}" for column in columns)


def open_path(spark: SparkSession, address: str) -> tuple[Any, Any]:
    """Goes through Hadoop's file systems, so that a folder and S3 take the same code."""
    context: Any = spark.sparkContext
    path = context._jvm.org.apache.hadoop.fs.Path(address)
    return path.getFileSystem(context._jsc.hadoopConfiguration()), path


def write_json(spark: SparkSession, address: str, value: Json) -> None:
    files, path = open_path(spark, address)
    stream = files.create(path, True)
    stream.write(bytearray(json.dumps(value), "utf-8"))
    stream.close()


def exact(address: str) -> str:
    """Spark takes a path as a pattern."""
    return re.sub(r"([*?\[\]{}])", r"\\\1", address)


def text_fields(separator: str, count: int) -> list[Column]:
    """Cuts Hive text into fields. Landed text holds no CR, so CR can mark the escapes while the line is split."""

    def replace(column: Column, pairs: list[tuple[str, str]]) -> Column:
        return reduce(lambda text, pair: f.replace(text, f.lit(pair[0]), f.lit(pair[1])), pairs, column)

    marked = replace(f.col("value"), [("\\\\", "\rb"), ("\\" + separator, "\rs"), ("\\r", "\rr")])
    parts = f.split(marked, re.escape(separator))
    restore = [("\\n", "\n"), ("\rb", "\\"), ("\rs", separator), ("\rr", "\r")]
    return [f.when(parts[at] != "\\N", replace(parts[at], restore)) for at in range(count)]


def read_alike(spark: SparkSession, wanted: list[Json], partitions: list[Json]) -> DataFrame:
    """Reads partitions that were written with the same columns. A column added since is NULL."""
    storage, stored = partitions[0]["storage"], partitions[0]["columns"]
    files = [exact(file) for partition in partitions for file in partition["files"]]
    if storage["format"] == "parquet":
        frame = spark.read.schema(ddl(stored)).option("recursiveFileLookup", True).parquet(*files)
        values = [f.col(quoted(column["name"])) for column in stored]
    else:
        frame = spark.read.option("recursiveFileLookup", True).text(files)
        values = text_fields(storage["separator"], len(stored)) if "separator" in storage else [f.col("value")]

    by_name = {column["name"].lower(): value for column, value in zip(stored, values, strict=True)}
    columns = [by_name.get(c["name"].lower(), f.lit(None)).cast(c["type"]).alias(c["name"]) for c in wanted]
    # Each file lies at <day>/<version>/<name>.
    day_of_file = f.regexp_extract("_metadata.file_path", r"(\d{8})/[^/]+/[^/]+$", 1)
    day = f.lit(partitions[0]["day"]) if len(partitions) == 1 else day_of_file
    return frame.select(*columns, day.alias("dt"))


def attach(spark: SparkSession, table: Json) -> None:
    by_layout: dict[str, list[Json]] = defaultdict(list)
    for partition in table["partitions"]:
        by_layout[json.dumps([partition["storage"], ddl(partition["columns"])])].append(partition)
    frames = [read_alike(spark, table["columns"], alike) for alike in by_layout.values()]
    if not frames:
        nulls = [f.lit(None).cast(column["type"]).alias(column["name"]) for column in table["columns"]]
        frames = [spark.range(0).select(*nulls, f.lit("").alias("dt"))]
    reduce(DataFrame.union, frames).createOrReplaceTempView(quoted(table["table"]))


def own_day_only(frame: DataFrame, bizdate: str) -> DataFrame:
    """For `PARTITION (dt)`: drops the last column, and fails on a row of another day."""
    *names, last = [f"c{at}" for at in range(len(frame.columns))]
    day = f.col(last).cast("string")
    fault = f.format_string(f"the query gave a row for dt = %s, but this run may write {bizdate} only.", day)
    return frame.toDF(*names, last).where(f.when(day == bizdate, True).otherwise(f.raise_error(fault))).select(*names)


def build(spark: SparkSession, job: Json) -> int:
    spark.conf.set("spark.sql.session.timeZone", job["timezone"])
    for table in job["inputs"]:
        attach(spark, table)
    for statement in job["setup"]:
        spark.sql(statement)
    frame = spark.sql(job["query"])
    if job["dynamicPartition"]:
        frame = own_day_only(frame, job["bizdate"])

    # A real INSERT matches columns by position and casts them by Spark's own rules.
    location = job["output"].replace("\\", "\\\\").replace("'", "\\'")
    spark.sql(f"CREATE TABLE daybook_output ({ddl(job['columns'])}) USING parquet LOCATION '{location}'")
    frame.write.insertInto("daybook_output", overwrite=True)
    return spark.read.schema(ddl(job["columns"])).parquet(exact(job["output"])).count()


def is_transient(error: Exception) -> bool:
    """A fault of the network, of S3 or of a worker. The job then fails, and the state machine starts it again."""
    return isinstance(error, Py4JJavaError) and TRANSIENT.search(str(error)) is not None


def reason_of(error: Exception) -> str:
    """The innermost cause, without the plan or the stack."""
    if not isinstance(error, Py4JJavaError):
        return str(error).strip().split("\n")[0]
    cause = error.java_exception
    while cause.getCause() is not None:
        cause = cause.getCause()
    return str(cause.getMessage() or cause.toString()).split("\n")[0]


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--daybook_job", required=True)
    parser.add_argument("--daybook_settings", default="{}")
    arguments, _ = parser.parse_known_args()  # Glue adds arguments of its own.

    builder = SparkSession.Builder().appName("daybook")
    spark = builder.config(map={**json.loads(arguments.daybook_settings), **FIXED_SETTINGS}).getOrCreate()
    job = json.loads(spark.read.text(exact(arguments.daybook_job), wholetext=True).collect()[0][0])
    if job["formatVersion"] != JOB_FORMAT:
        raise SystemExit(f"The job has format {job['formatVersion']}, and this driver reads {JOB_FORMAT}.")
    try:
        result: Json = {"rows": build(spark, job)}
    except (PySparkException, Py4JJavaError) as error:
        if is_transient(error):
            raise
        result = {"error": reason_of(error)[:2000]}
    write_json(spark, job["result"], result)


if __name__ == "__main__":
    main()

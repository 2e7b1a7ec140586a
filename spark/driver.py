"""Runs one day of one model on Spark: as a Glue job, or under spark-submit.

The job file holds the statements, the exact files that each reads, and a fresh output folder. This script only writes
there; Daybook checks and publishes the files afterwards. It mirrors core/engine/run-model.ts. A fault in the SQL or the
data goes into the result file, since no retry would fix it.
"""

from __future__ import annotations

import argparse
import json
import operator
import re
from collections import defaultdict
from functools import reduce
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as f

Json = dict[str, Any]

JOB_FORMAT = 2

TRANSIENT = re.compile(r"ExecutorLostFailure|FetchFailed|Socket\w*Exception|SdkClientException|Status Code: 5\d\d")

# The dialect that Daybook promises, and Parquet that DuckDB and Athena read alike. A project cannot change these.
FIXED_SETTINGS = {
    "spark.sql.ansi.enabled": "false",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
}

# What a DELETE, UPDATE or MERGE says of each row: ROW_ACTION in core/sql/compiled.ts.
KEEP, UPDATE, DELETE = 0, 1, 2

COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Refusal(Exception):
    """A fault in the data that this script finds itself."""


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


def parquet_files(spark: SparkSession, folder: str) -> list[str]:
    files, path = open_path(spark, folder)
    names = [status.getPath().getName() for status in files.listStatus(path)]
    return [f"{folder}/{name}" for name in sorted(names) if name.endswith(".parquet") and name[0] not in "._"]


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


def partition_value(name: str, alike: list[Json]) -> Column:
    """Looks each row's value up by the end of its file's path, which holds a version or a name that is Spark's own."""
    by_file = {"/".join(file.split("/")[-3:]): each["values"].get(name) for each in alike for file in each["files"]}
    if len(set(by_file.values())) == 1:
        return f.lit(next(iter(by_file.values()))).cast("string")
    values = f.from_json(f.lit(json.dumps(by_file)), "map<string,string>")
    return values[f.substring_index(f.col("_metadata.file_path"), "/", -3)]


def recast(frame: DataFrame, value: Column, stored: str, column: Json) -> Column:
    """A stored type that cannot be cast to today's fails only a query that uses the column."""
    if stored == column["type"]:
        return value.cast(stored)
    try:
        frame.select(value.cast(stored).cast(column["type"]))
    except PySparkException:
        fault = f"{column['name']} is stored as {stored} on some days, which cannot be cast to {column['type']}."
        return f.raise_error(fault).cast(column["type"])
    return value.cast(stored).cast(column["type"])


def read_alike(spark: SparkSession, wanted: list[Json], alike: list[Json]) -> DataFrame:
    """Reads files that were written with the same columns. Any other is a partition column, or NULL."""
    storage, stored = alike[0]["storage"], alike[0]["columns"]
    files = [exact(file) for each in alike for file in each["files"]]
    if storage["format"] == "parquet":
        frame = spark.read.schema(ddl(stored)).option("recursiveFileLookup", True).parquet(*files)
        values = [f.col(quoted(column["name"])) for column in stored]
    else:
        frame = spark.read.option("recursiveFileLookup", True).text(files)
        values = text_fields(storage["separator"], len(stored)) if "separator" in storage else [f.col("value")]
    found = {column["name"].lower(): (value, column["type"]) for column, value in zip(stored, values, strict=True)}

    def read(column: Json) -> Column:
        name = column["name"].lower()
        if name in found:
            return recast(frame, *found[name], column)
        is_key = any(name in each["values"] for each in alike)
        return (partition_value(name, alike) if is_key else f.lit(None)).cast(column["type"])

    return frame.select(*[read(column).alias(column["name"]) for column in wanted])


def drops(partition_filter: Json, values: Json) -> bool:
    def meets(value: str, test: Json) -> bool:
        sides = (int(value), int(test["value"])) if test["as"] == "number" else (value, test["value"])
        return bool(COMPARE[test["op"]](*sides))

    return all(
        values.get(key) is not None and any(all(meets(values[key], test) for test in tests) for tests in limit)
        for key, limit in partition_filter.items()
    )


def key_of(part: Json) -> str:
    return json.dumps(part["values"], sort_keys=True)


def combine(each_changes: list[Json]) -> Json:
    """The changes of several statements as one."""
    parts: dict[str, Json] = {}
    dropped: list[Json] = []
    for changes in each_changes:
        parts = {
            key: part for key, part in parts.items() if not any(drops(d, part["values"]) for d in changes["drops"])
        }
        dropped += changes["drops"]
        for part in changes["parts"]:
            earlier = parts.get(key_of(part)) if part["adds"] else None
            if earlier:
                joined = {"rows": earlier["rows"] + part["rows"], "files": earlier["files"] + part["files"]}
                parts[key_of(part)] = {**earlier, **joined}
            else:
                parts[key_of(part)] = {
                    **part,
                    "adds": part["adds"] and not any(drops(d, part["values"]) for d in dropped),
                }
    return {"drops": [{}] if {} in dropped else dropped, "parts": list(parts.values())}


def attach(spark: SparkSession, read: Json, changes: Json) -> None:
    """Makes a table's name stand for its stored rows, with the day's earlier changes laid over them."""
    replaced = {key_of(part) for part in changes["parts"] if not part["adds"]}
    kept = [
        each
        for each in read["stored"]
        if key_of(each) not in replaced and not any(drops(d, each["values"]) for d in changes["drops"])
    ]
    by_layout: dict[str, list[Json]] = defaultdict(list)
    # Each day's version of a table may hold the same file, which then cannot tell the day.
    files = [file for each in kept for file in each["files"]]
    repeats = len(set(files)) < len(files)
    for each in kept + [part for part in changes["parts"] if part["rows"]]:
        by_layout[json.dumps([each["storage"], ddl(each["columns"]), repeats and each["values"]])].append(each)
    frames = [read_alike(spark, read["columns"], alike) for alike in by_layout.values()]
    nulls = [f.lit(None).cast(column["type"]).alias(column["name"]) for column in read["columns"]]
    frame = reduce(DataFrame.union, frames) if frames else spark.range(0).select(*nulls)
    # The second name is for a query in which a CTE hides the first.
    for name in (read["table"], f"{read['table']} table"):
        frame.createOrReplaceTempView(quoted(name))


def store(spark: SparkSession, frame: DataFrame, columns: list[Json], folder: str) -> DataFrame:
    """A real INSERT matches columns by position, and casts them by Spark's own rules."""
    location = folder.replace("\\", "\\\\").replace("'", "\\'")
    spark.sql(f"CREATE TABLE daybook_output ({ddl(columns)}) USING parquet LOCATION '{location}'")
    frame.write.insertInto("daybook_output", overwrite=True)
    spark.sql("DROP TABLE daybook_output")
    return spark.read.schema(ddl(columns)).parquet(exact(folder))


def value_text(write: Json, name: str) -> Column:
    """Hive has one partition for NULL and the empty string, and reads it as NULL."""
    text = f.col(quoted(name)).cast("string")
    return text if write["keepsBlanks"] else f.when(~text.isin("", "__HIVE_DEFAULT_PARTITION__"), text)


def split(spark: SparkSession, rows: DataFrame, write: Json, keys: list[str], folder: str, most: int) -> list[Json]:
    """Writes a folder for each partition, named by a number, so that no value can lead out of the table."""
    names = [f"daybook_key_{at}" for at in range(len(keys))]
    columns = [f.col(quoted(column["name"])) for column in write["columns"]]
    rows = rows.select(*columns, *[value_text(write, key).alias(name) for key, name in zip(keys, names, strict=True)])
    found = rows.groupBy(*names).count().limit(most + 1).collect()
    if len(found) > most:
        sizes = list(rows.select(*map(f.approx_count_distinct, names)).collect()[0])
        culprit = keys[sizes.index(max(sizes))]
        raise Refusal(f'this would write more than {most} partitions, as "{culprit}" has so many values.')
    listed = f.from_json(f.lit(json.dumps([list(row[:-1]) for row in found])), "array<array<string>>")
    numbered = spark.range(1).select(f.posexplode(listed).alias("daybook_partition", "daybook_values"))
    same = [f.col(name).eqNullSafe(f.col("daybook_values")[at]) for at, name in enumerate(names)]
    joined = rows.join(f.broadcast(numbered), reduce(operator.and_, same, f.lit(True)))
    joined.select(*columns, "daybook_partition").write.partitionBy("daybook_partition").parquet(folder)
    return [
        {
            "values": {**write["partition"], **{key.lower(): value for key, value in zip(keys, row, strict=False)}},
            "rows": row[-1],
            "files": parquet_files(spark, f"{folder}/daybook_partition={at}"),
        }
        for at, row in enumerate(found)
        if row[-1]
    ]


def rewrite(spark: SparkSession, frame: DataFrame, write: Json, folder: str, job: Json) -> list[Json]:
    """A partition in which a row is updated or deleted is written anew. Any other only gains its new rows."""
    keys = [key["name"] for key in write["keys"]]
    olds = [{**key, "name": f"daybook_old_{at}"} for at, key in enumerate(write["keys"])]
    marks = [{"name": "daybook_action", "type": "int"}, {"name": "daybook_row", "type": "bigint"}]
    rows = store(spark, frame, write["columns"] + write["keys"] + marks + olds, f"{folder}/all")
    if rows.select(f.count("daybook_row") > f.count_distinct("daybook_row")).collect()[0][0]:
        raise Refusal(job["matchedTwice"])

    action = f.col("daybook_action")
    rows = rows.withColumn("daybook_old", f.to_json(f.array(f.lit(""), *[value_text(write, o["name"]) for o in olds])))
    touched = [row[0] for row in rows.where(action.isin(UPDATE, DELETE)).select("daybook_old").distinct().collect()]
    staying = rows.where((action != DELETE) & ((action != KEEP) | f.col("daybook_old").isin(touched)))
    emptied = [dict(zip(map(str.lower, keys), json.loads(old)[1:], strict=True)) for old in touched]
    written = split(spark, staying, write, keys, f"{folder}/parts", job["maxPartitions"])
    replacing = [{"values": values, "rows": 0, "files": [], "adds": False} for values in emptied]
    return replacing + [{**part, "adds": True} for part in written]


def run_statement(spark: SparkSession, statement: Json, job: Json, done: dict[int, Json]) -> Json:
    write, folder = statement.get("write"), f"{job['output'].rstrip('/')}/work/{statement['id']}"
    if not write:
        return {"drops": statement["drops"], "parts": []}
    # A session of its own has none of the settings and views of another script.
    spark = spark.newSession()
    spark.conf.set("spark.sql.session.timeZone", job["timezone"])
    for read in statement["reads"]:
        attach(spark, read, combine([done[each] for each in read["after"] if each in done]))
    for text in write["setup"]:
        spark.sql(text)
    spark.conf.set("spark.sql.storeAssignmentPolicy", "LEGACY" if write["hiveCasts"] else "ANSI")
    spark.conf.set("spark.sql.sources.partitionOverwriteMode", "static")
    frame = spark.sql(write["query"])

    if write["mode"] == "rewrite":
        parts = rewrite(spark, frame, write, folder, job)
    else:
        keys = [key for key in write["keys"] if key["name"].lower() not in write["partition"]]
        rows = store(spark, frame, write["columns"] + keys, f"{folder}/all")
        if keys:
            parts = split(spark, rows, write, [key["name"] for key in keys], f"{folder}/parts", job["maxPartitions"])
        else:
            parts = [
                {"values": write["partition"], "rows": rows.count(), "files": parquet_files(spark, f"{folder}/all")}
            ]
        parts = [{**part, "adds": write["mode"] == "append"} for part in parts]
    layout = {"storage": {"format": "parquet"}, "columns": write["columns"]}
    kept = [{**part, **layout} for part in parts if part["rows"] or not part["adds"]]
    return combine([{"drops": statement["drops"], "parts": kept}])


def place(spark: SparkSession, changes: Json, output: str) -> Json:
    """Gives each part a folder of its own, unless there is only one, and removes all else that was written."""
    parts = []
    for position, part in enumerate(changes["parts"]):
        folder = f"p{position}/" if len(changes["parts"]) > 1 else ""
        names = [f"{folder}part-{at}.parquet" for at in range(len(part["files"]))]
        for address, name in zip(part["files"], names, strict=True):
            files, target = open_path(spark, f"{output}/{name}")
            files.mkdirs(target.getParent())
            if not files.rename(open_path(spark, address)[1], target):
                raise OSError(f"{address} could not be moved.")
        parts.append(
            {"values": part["values"], "rows": part["rows"], "files": names, **({"adds": True} if part["adds"] else {})}
        )
    files, work = open_path(spark, f"{output}/work")
    files.delete(work, True)
    return {"drops": changes["drops"], "parts": parts}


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


def build(spark: SparkSession, job: Json) -> Json:
    output = job["output"].rstrip("/")
    files, path = open_path(spark, output)
    files.delete(path, True)  # An earlier attempt at this job may have left files.
    done: dict[int, Json] = {}
    for statement in job["statements"]:
        try:
            done[statement["id"]] = run_statement(spark, statement, job, done)
        except (PySparkException, Py4JJavaError, Refusal) as error:
            if is_transient(error):
                raise
            return {"error": reason_of(error)[:2000], "statement": statement["id"]}
    return place(spark, combine([done[each] for each in job["published"] if each in done]), output)


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--daybook_job", required=True)
    parser.add_argument("--daybook_settings", default="{}")
    parser.add_argument("--daybook_region")
    arguments, _ = parser.parse_known_args()  # Glue adds arguments of its own.

    builder = SparkSession.Builder().appName("daybook")
    if arguments.daybook_region:
        # Glue 5.1 reaches S3 through Hadoop's S3A, which starts in us-east-2 unless it is told the region.
        builder = builder.config("spark.hadoop.fs.s3a.endpoint.region", arguments.daybook_region)
    spark = builder.config(map={**json.loads(arguments.daybook_settings), **FIXED_SETTINGS}).getOrCreate()
    job = json.loads(spark.read.text(exact(arguments.daybook_job), wholetext=True).collect()[0][0])
    if job["formatVersion"] != JOB_FORMAT:
        raise SystemExit(f"The job has format {job['formatVersion']}, and this driver reads {JOB_FORMAT}.")
    write_json(spark, job["result"], build(spark, job))


if __name__ == "__main__":
    main()

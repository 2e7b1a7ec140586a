"""Times queries on Spark or Sail: queries.py spark|sail JOB.json. It prints one line of JSON for each query."""

from __future__ import annotations

import json
import statistics
import sys
import time
from typing import Any

from peer import connect


def frame(spark: Any, task: dict[str, str]) -> Any:
    if "sql" in task:
        result = spark.sql(task["sql"])
        # Parquet takes few signs in a column's name.
        return result.toDF(*[f"c{at}" for at in range(len(result.columns))])
    reader = spark.read.schema(task["schema"])
    return reader.json(task["file"]) if task["format"] == "json" else reader.csv(task["file"], header=True, escape='"')


def main() -> None:
    engine, job_file = sys.argv[1:]
    with open(job_file, encoding="utf-8") as file:
        job = json.load(file)
    spark, server = connect(engine)
    spark.conf.set("spark.sql.ansi.enabled", "false")
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    for name, path in job["tables"].items():
        spark.read.parquet(path).createOrReplaceTempView(name)
        spark.table(name).limit(1000).write.parquet(f"{job['output']}/warm-up-{name}/")

    for name, task in job["tasks"].items():
        seconds = []
        try:
            for run in range(job["runs"]):
                started = time.perf_counter()
                frame(spark, task).write.parquet(f"{job['output']}/{name}/{run}/")
                seconds.append(time.perf_counter() - started)
            print(json.dumps({"name": name, "seconds": statistics.median_low(seconds)}), flush=True)
        except Exception as error:
            print(json.dumps({"name": name, "error": str(error)[:200]}), flush=True)

    spark.stop()
    if server:
        server.stop()


if __name__ == "__main__":
    main()

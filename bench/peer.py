"""Runs the three log models on Spark or Sail: peer.py spark|sail JOB.json. Text goes in and Parquet comes out."""

from __future__ import annotations

import json
import sys
from typing import Any

from pyspark.sql import SparkSession


def connect(engine: str) -> tuple[Any, Any]:
    if engine == "spark":
        return SparkSession.Builder().getOrCreate(), None
    from pysail.spark import SparkConnectServer  # type: ignore[import-not-found]

    server = SparkConnectServer(ip="127.0.0.1")
    server.start()
    builder: Any = SparkSession.builder
    return builder.remote(f"sc://127.0.0.1:{server.listening_address[1]}").getOrCreate(), server


def main() -> None:
    engine, job_file = sys.argv[1:]
    with open(job_file, encoding="utf-8") as file:
        job = json.load(file)
    spark, server = connect(engine)
    spark.conf.set("spark.sql.ansi.enabled", "false")
    day = f"'{job['day']}' AS dt"

    spark.read.text(job["log"]).selectExpr("value AS col", day).createOrReplaceTempView("ods_raw_log_d_spark")
    users = spark.read.schema("uid STRING, gender STRING, age_range STRING, zodiac STRING")
    users.csv(job["users"], sep="|", header=False).selectExpr("*", day).createOrReplaceTempView("ods_user_info_d_spark")
    for model in job["models"]:
        path = f"{job['output']}/{model['name']}/"
        spark.sql(model["query"]).toDF(*model["columns"]).write.parquet(path)
        spark.read.parquet(path).selectExpr("*", day).createOrReplaceTempView(model["name"])

    spark.stop()
    if server:
        server.stop()


if __name__ == "__main__":
    main()

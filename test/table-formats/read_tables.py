"""Reads open tables with other people's readers: a JSON request on each line of stdin, and its answer on stdout.

Started with `python`, it uses PyIceberg and PyPaimon. Started with `spark`, it uses one session with both connectors.
"""

import json
import os
import sys
from collections.abc import Callable
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

Request = dict[str, Any]
Reader = Callable[[Request], list[Any]]


def plain(value: Any) -> Any:
    """A struct becomes a list of its values, and a map a list of pairs. What JSON cannot hold exactly becomes text."""
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, datetime):
        return (value.astimezone(UTC) if value.tzinfo else value).strftime("%Y-%m-%d %H:%M:%S.%f")
    if isinstance(value, bytes | bytearray):
        return value.hex()
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date) or (isinstance(value, int) and abs(value) > 2**53):
        return str(value)
    if isinstance(value, dict):
        return plain(list(value.values()))
    return value


def read_iceberg(request: Request) -> list[Any]:
    from pyiceberg.expressions import AlwaysTrue, EqualTo, IsNull
    from pyiceberg.table import StaticTable

    endpoint = {"s3.endpoint": os.environ["AWS_ENDPOINT_URL"], "s3.region": "us-east-1"}
    table = StaticTable.from_metadata(
        request.get("metadata", f"{request['bucket']}/iceberg/{request['table']}"), endpoint
    )
    column, value = request.get("where", (None, None))
    condition = AlwaysTrue() if column is None else IsNull(column) if value is None else EqualTo(column, value)
    return list(table.scan(row_filter=condition, snapshot_id=request.get("version")).to_arrow().to_pylist())


def read_paimon(request: Request) -> list[Any]:
    from pypaimon import CatalogFactory

    endpoint = {
        "fs.s3.endpoint": os.environ["AWS_ENDPOINT_URL"],
        "fs.s3.accessKeyId": os.environ["AWS_ACCESS_KEY_ID"],
        "fs.s3.accessKeySecret": os.environ["AWS_SECRET_ACCESS_KEY"],
        "fs.s3.region": "us-east-1",
    }
    catalog = CatalogFactory.create({"warehouse": f"{request['bucket']}/paimon", **endpoint})
    table = catalog.get_table(f"{request.get('database', 'default')}.{request['table']}")
    if "version" in request:
        table = table.copy({"scan.snapshot-id": str(request["version"])})
    builder = table.new_read_builder()
    if "where" in request:
        column, value = request["where"]
        conditions = builder.new_predicate_builder()
        builder = builder.with_filter(conditions.is_null(column) if value is None else conditions.equal(column, value))
    return list(builder.new_read().to_arrow(builder.new_scan().plan().splits()).to_pylist())


def python_reader() -> Reader:
    return lambda request: (read_iceberg if request["format"] == "iceberg" else read_paimon)(request)


def spark_reader() -> Reader:
    from pyspark.sql import Row, SparkSession

    settings = {
        "spark.driver.extraClassPath": os.pathsep.join(map(str, Path(sys.argv[2]).glob("*.jar"))),
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": "1",
        "spark.sql.codegen.wholeStage": "false",
    }
    spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    classes = {"iceberg": "org.apache.iceberg.spark.SparkCatalog", "paimon": "org.apache.paimon.spark.SparkCatalog"}

    def with_pairs(value: Any) -> Any:
        if isinstance(value, dict):
            return [with_pairs(pair) for pair in value.items()]
        return [with_pairs(each) for each in value] if isinstance(value, list | tuple | Row) else value

    def read(request: Request) -> list[Any]:
        kind = request["format"]
        catalog = f"{kind}_{abs(hash(request['bucket']))}"
        options = {"": classes[kind], ".warehouse": f"{request['bucket']}/{kind}", ".cache-enabled": "false"}
        for key, option in {**options, **({".type": "hadoop"} if kind == "iceberg" else {})}.items():
            spark.conf.set(f"spark.sql.catalog.{catalog}{key}", option)
        database = f"{request.get('database', 'default')}." if kind == "paimon" else ""
        version = f" VERSION AS OF {request['version']}" if "version" in request else ""
        frame = spark.sql(request.get("sql", "SELECT * FROM %s") % f"{catalog}.{database}{request['table']}{version}")
        if "where" in request:
            column, value = request["where"]
            frame = frame.where(frame[column].isNull() if value is None else frame[column] == value)
        return list(with_pairs(frame.collect()))

    return read


def main() -> None:
    read = spark_reader() if sys.argv[1] == "spark" else python_reader()
    for line in sys.stdin:
        try:
            answer: dict[str, Any] = {"rows": plain(read(json.loads(line)))}
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"[:3000]}
        print(f"answer {json.dumps(answer)}", flush=True)


main()

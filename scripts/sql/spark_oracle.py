"""Answers SQL with real Spark, over HTTP on the loopback address. It stops when its input closes."""

import json
import os
import sys
import threading
from functools import lru_cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from pyspark.sql import SparkSession
from pyspark.sql import types as T
from pyspark.sql.functions import col

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
SPARK = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.driver.memory", "2g")
    .config("spark.driver.extraJavaOptions", "-XX:+UseSerialGC -Dfile.encoding=UTF-8")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.sql.adaptive.enabled", "false")
    .config("spark.sql.codegen.wholeStage", "false")
    .getOrCreate()
)
SPARK.sparkContext.setLogLevel("OFF")


@lru_cache(maxsize=16)
def session_for(timezone: str, setup: tuple[str, ...]) -> SparkSession:
    session = SPARK.newSession()
    session.conf.set("spark.sql.session.timeZone", timezone)
    for statement in setup:
        session.sql(statement)
    return session


def shown_type(kind: Any) -> Any:
    """A type, in Spark's JSON form, with strings in place of dates, timestamps and intervals."""
    if isinstance(kind, str):
        return "string" if kind.startswith(("date", "timestamp", "interval")) else kind
    if kind["type"] == "array":
        return {**kind, "elementType": shown_type(kind["elementType"])}
    if kind["type"] == "map":
        return {**kind, "keyType": shown_type(kind["keyType"]), "valueType": shown_type(kind["valueType"])}
    return {**kind, "fields": [{**field, "type": shown_type(field["type"])} for field in kind["fields"]]}


def encode(value: Any) -> Any:
    if isinstance(value, dict):
        return [[encode(key), encode(item)] for key, item in value.items()]
    if isinstance(value, (list, tuple)):
        return [encode(item) for item in value]
    if isinstance(value, (bytes, bytearray)):
        return value.hex()
    if value is None or isinstance(value, (bool, str)):
        return value
    return repr(value) if isinstance(value, (int, float)) else format(value, "f")


def answer(session: SparkSession, query: str) -> dict[str, Any]:
    try:
        result = session.sql(query)
        schema = result._jdf.schema()
        fields = json.loads(schema.json())["fields"]
        types = [field.dataType().catalogString() for field in schema.fields()]
        if any(shown_type(field["type"]) != field["type"] for field in fields):
            result = result.toDF(*[f"c{at}" for at in range(len(fields))])
            shown = [T._parse_datatype_json_value(shown_type(field["type"])) for field in fields]
            result = result.select([col(f"c{at}").cast(kind) for at, kind in enumerate(shown)])
        return {"names": [field["name"] for field in fields], "types": types, "rows": encode(result.collect())}
    except Exception as error:
        lines = [line.strip(": ") for line in str(error).splitlines() if line.strip()] or [repr(error)]
        return {"error": lines[min(len(lines) - 1, lines[0].startswith("An error occurred"))][:200]}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        asked = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        body = json.dumps(answer(session_for(asked["timezone"], tuple(asked["setup"])), asked["query"])).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        pass


server = ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1]) if len(sys.argv) > 1 else 0), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"http://127.0.0.1:{server.server_port}", flush=True)
sys.stdin.read()

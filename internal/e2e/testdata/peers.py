"""Writes one claim in each way that Python users would: peers.py BROKERS REGISTRY TOPIC FOLDER.

Each amount is a different power of two, plus a cent, so the total says which were read.
"""

import sys
from datetime import date, datetime, timezone
from decimal import Decimal
from pathlib import Path

import openpyxl
import pyarrow
import pyarrow.parquet
from confluent_kafka import Producer
from confluent_kafka.schema_registry import SchemaRegistryClient, header_schema_id_serializer, record_subject_name_strategy
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, text_format, timestamp_pb2
from google.type import date_pb2

brokers, url, topic, folder = sys.argv[1:]
registry, producer = SchemaRegistryClient({"url": url}), Producer({"bootstrap.servers": brokers})
by_record = {"subject.name.strategy": record_subject_name_strategy}
DAY, AT = date(2024, 3, 4), datetime(2024, 3, 5, 8, tzinfo=timezone.utc)


def send(serializer, value):
    context = SerializationContext(topic, MessageField.VALUE, [])
    producer.produce(topic, serializer(value, context), headers=context.headers)


def claim(number, amount):
    return {"police": "P1", "numero": number, "survenance": DAY, "maj": AT, "regle": amount}


AVRO = """{"type": "record", "name": "Sinistre", "fields": [
    {"name": "police", "type": "string"}, {"name": "numero", "type": "string"},
    {"name": "survenance", "type": ["null", {"type": "int", "logicalType": "date"}]},
    {"name": "maj", "type": {"type": "long", "logicalType": "timestamp-micros"}},
    {"name": "regle", "type": {"type": "bytes", "logicalType": "decimal", "precision": 12, "scale": 2}}%s]}"""
send(AvroSerializer(registry, AVRO % "", conf=by_record), claim("avro", Decimal("1.01")))
later = AVRO % ', {"name": "cause", "type": {"type": "enum", "name": "Cause", "symbols": ["hail"]}, "default": "hail"}'
send(AvroSerializer(registry, later, conf=by_record), claim("avro, changed", Decimal("2.01")) | {"cause": "hail"})
in_header = by_record | {"auto.register.schemas": False, "schema.id.serializer": header_schema_id_serializer}
send(AvroSerializer(registry, later, conf=in_header), claim("avro, by header", Decimal("4.01")) | {"cause": "hail"})

JSON = '{"title": "Claim", "type": "object", "properties": {"regle": {"type": "number"}}}'
send(JSONSerializer(JSON, registry, conf=by_record), claim("json", 8.01) | {"survenance": str(DAY), "maj": AT.isoformat()})

pool = descriptor_pool.Default()
for text in (
    """name: "cause.proto" syntax: "proto3" package: "peer"
    enum_type {name: "Cause" value {name: "CAUSE_UNSPECIFIED" number: 0} value {name: "hail" number: 1}}""",
    """name: "claim.proto" syntax: "proto3" package: "peer"
    dependency: ["cause.proto", "google/type/date.proto", "google/protobuf/timestamp.proto"]
    message_type {name: "First"}
    message_type {name: "Claim"
      field {name: "police" number: 1 type: TYPE_STRING} field {name: "numero" number: 2 type: TYPE_STRING}
      field {name: "survenance" number: 3 type_name: ".google.type.Date"} field {name: "maj" number: 4 type_name: ".google.protobuf.Timestamp"}
      field {name: "regle" number: 5 type: TYPE_DOUBLE} field {name: "cause" number: 6 type_name: ".peer.Cause"}}""",
):
    pool.Add(text_format.Parse(text, descriptor_pb2.FileDescriptorProto()))
Claim = message_factory.GetMessageClass(pool.FindMessageTypeByName("peer.Claim"))
moments = {"survenance": date_pb2.Date(year=2024, month=3, day=4), "maj": timestamp_pb2.Timestamp(seconds=int(AT.timestamp()))}
send(ProtobufSerializer(Claim, registry, by_record), Claim(**claim("protobuf", 16.01) | moments, cause="hail"))
assert producer.flush(60) == 0

table = pyarrow.Table.from_pylist([claim("parquet", Decimal("32.01")) | {"cause": None}])
pyarrow.parquet.write_table(table, Path(folder, "claims.parquet"), compression="zstd", use_deprecated_int96_timestamps=True)
workbook, row = openpyxl.Workbook(), claim("xlsx", 64.01) | {"maj": AT.replace(tzinfo=None), "cause": None}
workbook.active.append(list(row))
workbook.active.append(list(row.values()))
workbook.save(Path(folder, "claims.xlsx"))

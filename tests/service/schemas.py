"""Checks documents and replies against the files in schema/."""

import json
import re
from pathlib import Path

from jsonschema import Draft202012Validator, RefResolver

ROOT = Path(__file__).resolve().parents[2]
DOCUMENTS = {path.name: json.loads(path.read_text()) for path in (ROOT / "schema").glob("*.json")}
OPENAPI = DOCUMENTS["openapi.json"]
BASE = (ROOT / "schema").as_uri() + "/"


def validate(instance, schema):
    """References in `schema` are resolved as if it stood in the OpenAPI document."""
    store = {BASE + name: document for name, document in DOCUMENTS.items()}
    resolver = RefResolver(BASE + "openapi.json", OPENAPI, store)
    Draft202012Validator(schema, resolver=resolver).validate(instance)


def follow(document, pointer):
    for key in pointer.split("/")[1:]:
        document = document[key]
    return document


def find_operation(method, path):
    for template, item in OPENAPI["paths"].items():
        if re.fullmatch(re.sub(r"\\\{\w+\\\}", "[^/]+", re.escape(template)), path):
            return item.get(method.lower())
    return None


def check_reply(method, path, reply):
    """Fails unless the OpenAPI document allows this reply to this request."""
    operation = find_operation(method, path.partition("?")[0])
    if operation is None:
        assert reply.status in (404, 405)
        response = OPENAPI["components"]["responses"]["NotFound"]
    else:
        assert str(reply.status) in operation["responses"], reply.text
        response = operation["responses"][str(reply.status)]
    if "$ref" in response:
        response = follow(OPENAPI, response["$ref"])
    for name, header in response.get("headers", {}).items():
        described = follow(OPENAPI, header["$ref"]) if "$ref" in header else header
        assert name in reply.headers or not described["required"]
    if "content" in response:
        media_type = reply.headers.get_content_type()
        schema = response["content"][media_type]["schema"]
        if media_type.endswith("json"):
            validate(reply.json, schema)
    else:
        assert reply.text == b""
    if reply.status >= 400:
        assert reply.json["status"] == reply.status

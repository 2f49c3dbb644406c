"""The served documents, and the examples against them."""

import json

import pytest
from jsonschema import Draft202012Validator, ValidationError
from samples import EXAMPLES, TWO_BODY, decay
from schemas import DOCUMENTS, OPENAPI, follow, validate

JOB = {"$ref": "job.schema.json"}


def references(value):
    if isinstance(value, dict):
        if "$ref" in value:
            yield value["$ref"]
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from references(item)


def test_every_reference_resolves_from_the_daemon(daemon):
    served = {name: daemon.get(f"/{name}") for name in DOCUMENTS}
    assert served == DOCUMENTS
    for name, document in served.items():
        for reference in references(document):
            target, _, pointer = reference.partition("#")
            assert isinstance(follow(served[target or name], pointer), dict)
    assert daemon.get("/healthz")["version"] == OPENAPI["info"]["version"]


def test_the_schemas_are_schemas():
    files = [document for name, document in DOCUMENTS.items() if name.endswith(".schema.json")]
    for schema in [*files, *OPENAPI["components"]["schemas"].values()]:
        Draft202012Validator.check_schema(schema)


def test_each_path_takes_the_methods_described(daemon):
    for template, item in OPENAPI["paths"].items():
        allowed = daemon.call("PATCH", template.format(id="x", name="x")).headers["Allow"]
        assert set(allowed.lower().split(", ")) - {"head"} == set(item) - {"parameters"}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_fits_the_schema_and_runs(daemon, example):
    validate(json.loads(example.read_text()), JOB)
    assert daemon.result(example.read_bytes())["points"]


def test_the_schema_refuses_what_the_daemon_does(daemon):
    for job in (decay(oder=2), decay(order=13), decay(source={"distribution": "normal"})):
        assert daemon.call("POST", "/v1/jobs", job).status == 422
        with pytest.raises(ValidationError):
            validate(job, JOB)


def test_the_schemas_name_every_body_and_force(daemon):
    bodies = [model for model in daemon.get("/v1/models")["models"] if "centre" in model]
    defs = DOCUMENTS["job.schema.json"]["$defs"]
    for pointer, names in {
        "/earth/properties/model": {body["name"] for body in bodies if body["dated"]},
        "/small_body/properties/model": {body["name"] for body in bodies if not body["dated"]},
        "/third_body": {name for body in bodies for name in body["third_bodies"]},
        "/force": {name for body in bodies for name in body["forces"]},
    }.items():
        listed, any_case = follow(defs, pointer)["anyOf"]
        where = f"at /$defs{pointer} in schema/job.schema.json"
        assert set(listed["enum"]) == names, f"Make the enum {sorted(names)} {where}"
        for name in names:
            spelling = spelt_in_any_case(name)
            assert spelling in any_case["pattern"], f"Add |{spelling} to the pattern {where}"
    centres = [body["centre"] for body in bodies]
    listed = follow(DOCUMENTS["result.schema.json"], "/$defs/orbit/properties/centre")
    assert listed["enum"] == centres, f"Make the centres {centres} in schema/result.schema.json"


def spelt_in_any_case(name):
    letters = (f"[{c}{c.upper()}]" if c.isalpha() else c for c in name)
    return "".join(letters).replace("_", "[ _-]?")


def definition_of(family):
    """What the schema must say of a family, but for descriptions and further limits."""
    pattern = "|".join(map(spelt_in_any_case, [family["name"], *family["aliases"]]))
    fields = {name: {} for name in family["fields"]}
    for name, number in family["numbers"].items():
        limits = {key: number[key] for key in number if key not in ("examples", "default")}
        optional = {"anyOf": [limits, {"$ref": "#/$defs/unset"}]}
        optional = {"$ref": "#/$defs/number_or_unset"} if limits == {"type": "number"} else optional
        optional |= {"default": number["default"]} if "default" in number else {}
        fields[name] = limits if name in family["required"] else optional
    required = {"required": family["required"]} if family["required"] else {}
    return required | {"properties": {"distribution": {"pattern": f"^({pattern})$"}} | fields}


def includes(whole, part):
    if isinstance(part, dict):
        return all(key in whole and includes(whole[key], part[key]) for key in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(includes, whole, part))
    return whole == part


def test_the_schema_has_each_family_of_the_daemon(daemon):
    schema = DOCUMENTS["distribution.schema.json"]
    families = daemon.get("/v1/distributions")["families"]
    for family in families:
        name, wanted = family["name"], definition_of(family)
        advice = f'Put in $defs, with descriptions: "{name}": {json.dumps(wanted)}'
        assert includes(schema["$defs"], {name: wanted}), advice
        assert set(schema["$defs"][name]["properties"]) == set(wanted["properties"]), advice
    names = {family["name"] for family in families}
    fields = {"distribution"}.union(*(family["fields"] for family in families))
    assert {each["$ref"] for each in schema["oneOf"]} == {f"#/$defs/{name}" for name in names}
    assert set(schema["properties"]["distribution"]["examples"]) == names
    assert set(schema["$defs"]["field"]["enum"]) == fields


def test_a_listed_model_runs_as_custom_dynamics(daemon):
    models = {model["name"]: model for model in daemon.get("/v1/models")["models"]}
    assert {"two_body", "j2", "cr3bp"} <= set(models)
    fields = {key: models["two_body"][key] for key in ("states", "equations", "define")}
    custom = TWO_BODY | {"dynamics": {"model": "custom", **fields}}
    assert daemon.result(custom)["points"] == daemon.result(TWO_BODY)["points"]

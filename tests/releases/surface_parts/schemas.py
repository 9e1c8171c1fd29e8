"""The two parts that a JSON schema describes: the ward file's keys, and the API."""

from drf_spectacular.generators import SchemaGenerator

import solver

# Pydantic leaves "ge" and "le" as they are on a number that has a validator of its own.
_LOWER_LIMITS = ("minimum", "minLength", "minItems", "ge")
_UPPER_LIMITS = ("maximum", "maxLength", "maxItems", "le")


def read_ward_file_keys():
    """Return an entry for each object of a ward file and each of its keys, named by the keys that lead to it."""
    schema = solver.Problem.model_json_schema()
    return dict(_ward_file_entries("ward", schema, schema["$defs"]))


def _ward_file_entries(path, schema, definitions):
    yield path, {}
    for key, key_schema in schema["properties"].items():
        yield f"{path} > {key}", _input_facts(key_schema, key in schema.get("required", ()), names_components=False)
        for name in _referenced_names(key_schema):
            item_schema = definitions[name]
            kind = item_schema["properties"].get("kind", {}).get("const")
            selector = f"[kind={kind}]" if kind else "[]"
            yield from _ward_file_entries(f"{path} > {key}{selector}", item_schema, definitions)


def _referenced_names(schema):
    """Yield the name of each definition that the schema is, or is a list of."""
    for alternative in _alternatives(schema):
        if "$ref" in alternative:
            yield _component_name(alternative)
        elif "items" in alternative:
            yield from _referenced_names(alternative["items"])


def read_api():
    """Return an entry for each operation, parameter, component and field of the OpenAPI document."""
    document = SchemaGenerator().get_schema(public=True)
    entries = {}
    for address, operations in document["paths"].items():
        for method, operation in operations.items():
            entries.update(_operation_entries(f"{method.upper()} {address}", operation))
    for name, component in document["components"]["schemas"].items():
        entries.update(_component_entries(name, component))
    for name, scheme in document["components"]["securitySchemes"].items():
        entries[f"log-in by {name}"] = scheme
    return entries


def _operation_entries(name, operation):
    responses = [f"{status} {_body_type(response)}" for status, response in operation["responses"].items()]
    log_ins = [scheme for requirement in operation["security"] for scheme in requirement]
    yield name, {"id": operation["operationId"], "responses": responses, "log-ins": log_ins}
    for parameter in operation.get("parameters", ()):
        facts = _input_facts(parameter["schema"], parameter.get("required"))
        yield f"{name} > {parameter['in']} {parameter['name']}", facts
    if body := operation.get("requestBody"):
        yield f"{name} > body", _input_facts(_json_schema(body), body.get("required"))


def _body_type(response):
    return " | ".join(_type_names(_json_schema(response))) if "content" in response else "empty"


def _json_schema(body):
    return body["content"]["application/json"]["schema"]


def _component_entries(name, component):
    yield name, {}
    # drf-spectacular gives the components that a client sends this ending.
    describe = _input_facts if name.endswith("Request") else _output_facts
    for field, schema in component["properties"].items():
        yield f"{name} > {field}", describe(schema, field in component.get("required", ()))


def _input_facts(schema, is_required, names_components=True):
    """Return the facts about a value that a program sends. The types that it takes may grow in number."""
    facts = {"takes": _type_names(schema, names_components)}
    if is_required:
        facts["required"] = True
    if "default" in schema:
        facts["default"] = schema["default"]
    for alternative in _alternatives(schema):
        facts.update(_limits(alternative))
    return facts


def _limits(schema):
    limits = {}
    for keyword, value in schema.items():
        if keyword in _LOWER_LIMITS:
            limits["least"] = value
        elif keyword in _UPPER_LIMITS:
            limits["most"] = value
        elif keyword == "enum":
            limits["choices"] = value
        elif keyword == "pattern":
            limits["pattern"] = value
    return limits


def _output_facts(schema, is_always_sent):
    """Return the facts about a value that a program reads. Its type is fixed, since the program expects no other."""
    facts = {"type": " | ".join(_type_names(schema))}
    if is_always_sent:
        facts["always"] = True
    if "enum" in schema:
        facts["values"] = schema["enum"]
    return facts


def _type_names(schema, names_components=True):
    """Return the names of the types that the schema allows, in order.

    The API's components keep their names, since generated clients are written against those. A ward file's are only
    the names of classes, which may change, so without `names_components` each is called "object".
    """
    names = {"null"} if schema.get("nullable") else set()
    for alternative in _alternatives(schema):
        if "$ref" in alternative:
            names.add(_component_name(alternative) if names_components else "object")
        elif "items" in alternative:
            names.update(f"list of {name}" for name in _type_names(alternative["items"], names_components))
        elif value_schema := alternative.get("additionalProperties"):
            names.update(f"map of {name}" for name in _type_names(value_schema, names_components))
        else:
            names.add(alternative.get("format") or alternative.get("type", "any"))
    return sorted(names)


def _alternatives(schema):
    """Return the schemas that a union allows, or else the schema alone."""
    # The API uses "allOf" only to wrap a single reference.
    members = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf")
    if members is None:
        return [schema]
    return [alternative for member in members for alternative in _alternatives(member)]


def _component_name(reference):
    return reference["$ref"].rpartition("/")[2]

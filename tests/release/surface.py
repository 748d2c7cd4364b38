"""The routes and commands as lists of plain statements, so that two releases can be compared."""

import json
from dataclasses import dataclass, field
from typing import Literal, get_args, get_origin

from typer.main import get_command

from api.app import create_app
from api.cli.main import build_app
from api.office import ROUTERS


def describe_api(station):
    """The station's routes and the office's."""
    return create_app(station, ROUTERS).openapi()


def describe_commands():
    root = get_command(build_app())
    commands = {"tankside": root} | {f"tankside {name}": each for name, each in root.commands.items()}
    return {name: _parameters(command) for name, command in commands.items()}


def _parameters(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    return {
        name: {
            "required": each.required,
            "takes_value": not getattr(each, "is_flag", False),
            "choices": [str(choice) for choice in _choices(each.type_descriptor.annotation)],
        }
        for each in command.params
        for name in (
            [f"argument {arguments.index(each) + 1}"]
            if each in arguments
            else each.opts + each.secondary_opts
        )
    }


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


@dataclass
class Surface:
    """What a caller may rely on, and what it must send, each with the thing that it is a part of."""

    offers: set[str] = field(default_factory=set)
    demands: dict[str, str] = field(default_factory=dict)

    def broken_by(self, later):
        gone = [f"gone: {offer}" for offer in self.offers - later.offers]
        # A new route or a new optional object may demand what it likes.
        required = [
            f"now required: {demand}"
            for demand, whole in later.demands.items()
            if whole in self.offers and demand not in self.demands
        ]
        return sorted(gone + required)

    def add(self, whole, part, required=False):
        name = f"{whole} {part}"
        self.offers.add(name)
        if required:
            self.demands[name] = whole
        return name


def command_surface(commands):
    surface = Surface(set(commands))
    for command, parameters in commands.items():
        for name, parameter in parameters.items():
            place = surface.add(command, name, parameter["required"])
            surface.add(place, "with a value" if parameter["takes_value"] else "alone")
            for choice in parameter["choices"]:
                surface.add(place, f"= {choice}")
    return surface


def api_surface(description):
    surface, schemas = Surface(), description["components"]["schemas"]

    def walk(place, schema, sent, within=()):
        if name := schema.get("$ref", "").rpartition("/")[2]:
            if name not in within:
                walk(place, schemas[name], sent, (*within, name))
            return
        for branch in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
            walk(place, branch, sent, within)
        properties = schema.get("properties", {})
        if kind := properties.get("kind", {}).get("const"):
            place = surface.add(place, f"({kind})")
        # An answer that is no longer ever null breaks nobody.
        if "type" in schema and (sent or schema["type"] != "null"):
            surface.add(place, f"as {schema['type']}")
        for value in [schema["const"]] if "const" in schema else schema.get("enum", ()):
            surface.add(place, f"= {json.dumps(value, ensure_ascii=False)}")
        for name, inner in properties.items():
            required = name in schema.get("required", ())
            part = surface.add(place, f".{name}", sent and required)
            if required and not sent:
                surface.add(part, "always")
            walk(part, inner, sent, within)
        for inner in (
            schema.get("items"),
            schema.get("additionalProperties"),
            *schema.get("prefixItems", ()),
        ):
            if isinstance(inner, dict):
                walk(surface.add(place, "[]"), inner, sent, within)

    def walk_content(place, message, sent):
        for media_type, content in message.get("content", {}).items():
            surface.add(place, f"in {media_type}")
            walk(place, content.get("schema", {}), sent)

    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            route = surface.add(method.upper(), path)
            for each in operation.get("parameters", ()):
                place = surface.add(route, f"{each['in']} {each['name']}", each.get("required"))
                walk(place, each["schema"], True)
            if body := operation.get("requestBody"):
                walk_content(surface.add(route, "body", body.get("required")), body, True)
            for status, response in operation["responses"].items():
                walk_content(surface.add(route, status), response, False)
    return surface

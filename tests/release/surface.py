"""The public surface as data, and what a later version breaks of an earlier one.

Each entry is a callable's parameters, or a short fact that must stay as it is.
"""

import inspect
import pkgutil
from functools import reduce
from importlib import import_module

import typer

import ryu_vne
from ryu_vne.api import Limits
from ryu_vne.api.openapi import openapi_document
from ryu_vne.cli.main import app

# Names that the docs describe, and that no package exports.
DOCUMENTED = (
    "ryu_vne.controller.app:VneApp",
    "ryu_vne.lab.nodes:Cable.down",
    "ryu_vne.lab.nodes:Cable.up",
    "ryu_vne.lab.nodes:Switch.start",
    "ryu_vne.lab.nodes:Switch.stop",
    "ryu_vne.lab.controller:Controller.kill",
    "ryu_vne.lab.controller:Controller.start",
)


def surface():
    return {**dict(_commands(typer.main.get_command(app), "ryu-vne")), **dict(_routes()), **dict(_python())}


def breaks(released, present):
    """What a program written against `released` could trip over. Additions are fine unless callers must supply them."""
    faults = []
    for name, was in released.items():
        now = present[name] if name in present else _look_up(name)
        if now is None:
            faults.append(f"{name} is gone")
        elif isinstance(was, list) and isinstance(now, list):
            faults += [f"{name}: {fault}" for fault in _parameter_breaks(was, now)]
        elif now != was and (was, now) not in (("sometimes", "always"), ("required", "optional")):
            faults.append(f"{name} was {was}, and is {now}")
    for name in present.keys() - released.keys():
        if present[name] == "required" and name.rpartition(" ")[0] in released:
            faults.append(f"{name} is new, and required")
    return faults


def _parameter_breaks(released, present):
    by_name = {name: (kind, default) for name, kind, default in present}
    for place, (name, kind, default) in enumerate(released):
        if name not in by_name:
            yield f"parameter {name} is gone"
        elif kind.startswith("POSITIONAL") and [entry[:2] for entry in present[place : place + 1]] != [[name, kind]]:
            yield f"parameter {name} has moved"
        elif default is not None and by_name[name][1] != default:
            yield f"parameter {name} has another default"
    for name in by_name.keys() - {entry[0] for entry in released}:
        if by_name[name][1] is None and not by_name[name][0].startswith("VAR"):
            yield f"parameter {name} is new, and required"


def _commands(command, path):
    yield path, "command"
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for place, argument in enumerate(arguments, 1):
        yield f"{path} argument-{place}", "required" if argument.required else "optional"
    for option in (parameter for parameter in command.params if parameter not in arguments):
        for flag in (*option.opts, *option.secondary_opts):
            yield f"{path} {flag}", "required" if option.required else "optional"
            yield f"{path} {flag} takes", "nothing" if option.is_flag else "a value"
        if option.envvar:
            yield f"{path} ${option.envvar}", "optional"
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, f"{path} {name}")


def _routes():
    document = openapi_document(Limits())
    schemas = document["components"]["schemas"]

    def keys(schema, path, always, sometimes):
        schema = schemas[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
        for inner in (*schema.get("anyOf", ()), *filter(None, [schema.get("items")])):
            yield from keys(inner, path, always, sometimes)
        for value in schema.get("enum", ()):
            yield f"{path} ={value}", "a value"
        for key, inner in schema.get("properties", {}).items():
            yield f"{path} {key}", always if key in schema.get("required", ()) else sometimes
            yield from keys(inner, f"{path} {key}", always, sometimes)

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            yield route, f"for {operation['tags'][0]}"
            for parameter in operation["parameters"]:
                yield f"{route} ?{parameter['name']}", "required" if parameter.get("required") else "optional"
            for content in operation.get("requestBody", {}).get("content", {}).values():
                yield f"{route} body", "a body"
                yield from keys(content["schema"], f"{route} body", "required", "optional")
            for status, response in operation["responses"].items():
                yield f"{route} {status}", "a status"
                for content in response.get("content", {}).values():
                    answer = f"{route} {status}" if status < "400" else "problem"
                    yield from keys(content["schema"], answer, "always", "sometimes")


def _python():
    found = pkgutil.walk_packages(ryu_vne.__path__, "ryu_vne.")
    packages = [ryu_vne, *(import_module(module.name) for module in found if module.ispkg)]
    names = [f"{package.__name__}:{name}" for package in packages for name in getattr(package, "__all__", ())]
    documents = vars(import_module("ryu_vne.model.documents"))
    names += [f"ryu_vne.model.documents:{name}" for name in documents if name.endswith("Document")]
    for name in (*names, *DOCUMENTED):
        yield name, _look_up(name)
        if inspect.isclass(kind := _resolve(name)):
            ours = [base for base in kind.__mro__ if base.__module__.startswith("ryu_vne")]
            for member in sorted({member for base in ours for member in vars(base) if member[0] != "_"}):
                yield f"{name}.{member}", _look_up(f"{name}.{member}")


def _resolve(name):
    module, _, attributes = name.partition(":")
    return reduce(getattr, attributes.split("."), import_module(module))


def _look_up(name):
    """A Python name's entry, wherever it is defined now; None if there is no such thing."""
    try:
        value = _resolve(name)
    except (ImportError, AttributeError):
        return None
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return "a name"
    return [[each.name, each.kind.name, _default(each.default)] for each in parameters]


def _default(value):
    if value is inspect.Parameter.empty:
        return None
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "an object"

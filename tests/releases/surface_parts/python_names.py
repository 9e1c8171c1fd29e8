"""What `solver` exports, and everything that can be reached from there by public attributes.

A class that `solver` does not export may be renamed or moved, so it is never named. It is described under the path
that leads to it, as in `Report.costs[].places`, and a type calls it "object". Where one path leads to several classes,
their `kind` tells them apart: `Problem.rules[kind=cover].rank`.
"""

import dataclasses
import inspect
from functools import cached_property
from types import NoneType, UnionType
from typing import Annotated, ClassVar, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel

import solver

_EXPORTS = {name: getattr(solver, name) for name in solver.__all__}
_EXPORTED_CLASS_NAMES = {value: name for name, value in _EXPORTS.items() if inspect.isclass(value)}


def read_python_names():
    """Return an entry for each exported name, and for each attribute and parameter under it."""
    entries = {}
    for name, value in _EXPORTS.items():
        if inspect.isclass(value):
            entries.update(_class_entries(name, value, outer_classes=()))
            entries.update(_constructor_entries(name, value))
        elif callable(value):
            entries.update(_function_entries(name, value, outer_classes=()))
        else:
            entries[name] = {"type": _type_name(type(value))}
    # An exception declares no fields, so only an instance shows its attributes.
    for attribute in filter(_is_public, vars(solver.InputError("A message"))):
        entries.setdefault(f"InputError.{attribute}", {})
    return entries


def _class_entries(path, cls, outer_classes):
    """Yield the class and its members. `outer_classes` are those on the path to it, which are not described again."""
    outer_classes = (*outer_classes, cls)
    foreign_bases = [base for base in cls.__mro__ if not _is_from_solver(base)]
    class_facts = {"bases": [base.__name__ for base in foreign_bases if base is not object]}
    if cls.__hash__ is not None:
        class_facts["hashable"] = True
    yield path, class_facts

    annotations = get_type_hints(cls)
    field_order = _field_order(cls)
    inherited_names = {name for base in foreign_bases for name in (*dir(base), *inspect.get_annotations(base))}
    for name in filter(_is_public, sorted({*dir(cls), *annotations} - inherited_names)):
        member = inspect.getattr_static(cls, name, None)
        if isinstance(member, property | cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            annotation = get_type_hints(getter).get("return", object)
        elif inspect.isroutine(member):
            yield from _function_entries(f"{path}.{name}", getattr(cls, name), outer_classes)
            continue
        else:
            annotation = annotations.get(name, type(member))
        facts = {"type": _type_name(annotation)}
        if values := _literal_values(annotation):
            facts["values"] = values
        if name in field_order:
            facts["position"] = field_order.index(name)
        yield f"{path}.{name}", facts
        yield from _entries_within(f"{path}.{name}", annotation, outer_classes)


def _field_order(cls):
    """Return the names of the fields that programs can take by position, as `match` and `astuple` do."""
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return list(getattr(cls, "_fields", ()))


def _constructor_entries(path, cls):
    has_fields = dataclasses.is_dataclass(cls) or issubclass(cls, BaseModel)
    annotations = get_type_hints(cls if has_fields else cls.__init__)
    return _parameter_entries(path, inspect.signature(cls).parameters.values(), annotations)


def _function_entries(path, function, outer_classes):
    """Yield a function or method, its parameters, and the members of what it returns."""
    annotations = get_type_hints(function)
    returned = annotations.get("return", object)
    parameters = [
        parameter for parameter in inspect.signature(function).parameters.values() if parameter.name != "self"
    ]
    yield path, {"returns": _type_name(returned)}
    yield from _parameter_entries(path, parameters, annotations)
    yield from _entries_within(f"{path}()", returned, outer_classes)


def _parameter_entries(path, parameters, annotations):
    """Yield each parameter. One whose name no caller can write is named by its position or by its stars."""
    for position, parameter in enumerate(parameters):
        annotation = annotations.get(parameter.name, object)
        facts = {"takes": _alternatives(annotation)}
        if choices := _literal_values(annotation):
            facts["choices"] = choices
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            facts["position"] = position

        is_starred = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if parameter.default is not parameter.empty:
            facts["default"] = repr(parameter.default)
        elif not is_starred:
            facts["required"] = True

        unwritten_names = {
            parameter.POSITIONAL_ONLY: f"argument {position}",
            parameter.VAR_POSITIONAL: "*",
            parameter.VAR_KEYWORD: "**",
        }
        yield f"{path} > {unwritten_names.get(parameter.kind, parameter.name)}", facts


def _entries_within(path, annotation, outer_classes, is_item=False):
    """Yield the unexported classes that a value of this type is or holds, with their members."""
    annotation = _without_wrappers(annotation)
    if _is_unexported_class(annotation):
        if annotation not in outer_classes:
            yield from _class_entries(path + _selector(annotation, is_item), annotation, outer_classes)
    elif get_origin(annotation) is not Literal:
        holds_items = is_item or not _is_union(annotation)
        for argument in get_args(annotation):
            yield from _entries_within(path, argument, outer_classes, holds_items)


def _selector(cls, is_item):
    """Return what follows an attribute's name in a path: `[kind=cover]`, `[]` for any item, or nothing."""
    kinds = _literal_values(get_type_hints(cls).get("kind"))
    if len(kinds) == 1:
        return f"[kind={kinds[0]}]"
    return "[]" if is_item else ""


def _type_name(annotation):
    """Return the type as text that is the same however the source spells it, and whatever aliases it uses."""
    return " | ".join(_alternatives(annotation))


def _alternatives(annotation):
    """Return the names of the types that a union allows, in order; or the one name of any other type."""
    annotation = _without_wrappers(annotation)
    arguments = get_args(annotation)
    if _is_union(annotation):
        return sorted({name for argument in arguments for name in _alternatives(argument)})
    if get_origin(annotation) is Literal:
        return sorted({type(value).__name__ for value in arguments})
    if arguments:
        return [f"{get_origin(annotation).__name__}[{', '.join(map(_type_name, arguments))}]"]
    return [_plain_type_name(annotation)]


def _plain_type_name(annotation):
    if annotation is None or annotation is NoneType:
        return "None"
    if annotation is Ellipsis:
        return "..."
    # The parameters of a Callable.
    if isinstance(annotation, list):
        return f"[{', '.join(map(_type_name, annotation))}]"
    if _is_unexported_class(annotation):
        return "object"
    return _EXPORTED_CLASS_NAMES.get(annotation, annotation.__name__)


def _literal_values(annotation):
    annotation = _without_wrappers(annotation)
    return list(get_args(annotation)) if get_origin(annotation) is Literal else []


def _without_wrappers(annotation):
    while get_origin(annotation) in (Annotated, ClassVar):
        annotation = get_args(annotation)[0]
    return annotation


def _is_union(annotation):
    return get_origin(annotation) in (Union, UnionType)


def _is_unexported_class(annotation):
    return inspect.isclass(annotation) and _is_from_solver(annotation) and annotation not in _EXPORTED_CLASS_NAMES


def _is_from_solver(cls):
    return cls.__module__.partition(".")[0] == "solver"


def _is_public(name):
    return not name.startswith("_")

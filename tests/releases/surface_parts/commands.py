"""The console script, and each command with its positionals and flags."""

import pkgutil
import tomllib

from django.core.management import BaseCommand, get_commands, load_command_class

# The commands of Django and django-q2 that the manual and deploy/ use, with the flags that they give them.
_BORROWED_COMMANDS = {"check": ["--deploy"], "createsuperuser": [], "migrate": [], "qcluster": []}


def read_commands(tree):
    """Return an entry for each console script, command, positional and flag."""
    entries = dict(_console_script_entries(tree))
    # These belong to Django, and change with its releases.
    common_flags = _actions_by_flag(BaseCommand())
    for name, app in get_commands().items():
        if app in ("roster", "wards"):
            command = load_command_class(app, name)
            entries.update(_positional_entries(name, command))
            promised_flags = _actions_by_flag(command).keys() - common_flags.keys()
        elif name in _BORROWED_COMMANDS:
            command = load_command_class(app, name)
            promised_flags = _BORROWED_COMMANDS[name]
        else:
            continue
        entries[name] = {}
        for flag, action in _actions_by_flag(command).items():
            if flag in promised_flags:
                entries[f"{name} > {flag}"] = _argument_facts(action)
    return entries


def _console_script_entries(tree):
    """Yield each script that pip installs. Its function may move, since an upgrade writes the script again."""
    project = tomllib.loads((tree / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for name, function_path in project.get("scripts", {}).items():
        yield f"the script {name}", {"callable": callable(pkgutil.resolve_name(function_path))}


def _actions_of(command):
    # argparse has no public way to list them.
    return command.create_parser("wardroster", "")._actions


def _actions_by_flag(command):
    return {flag: action for action in _actions_of(command) for flag in action.option_strings}


def _positional_entries(command_name, command):
    positionals = [action for action in _actions_of(command) if not action.option_strings]
    for position, action in enumerate(positionals):
        shown_name = action.metavar or action.dest
        yield f"{command_name} > {shown_name}", {"position": position, **_argument_facts(action)}


def _argument_facts(action):
    value_type = action.type or str
    facts = {"type": "switch" if action.nargs == 0 else value_type.__name__}
    if action.nargs not in (None, 0, "?"):
        facts["count"] = action.nargs
    if action.choices:
        facts["choices"] = list(action.choices)
    if action.required:
        facts["required"] = True
    else:
        facts["default"] = action.default
    return facts

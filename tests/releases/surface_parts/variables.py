"""The environment variables that an administrator sets, the queues' names, and the files in the data folder.

Django's settings may be renamed, so a variable is judged by its effect: the settings are read again with each sample
value, and compared with the settings that no value gives.
"""

import os
import runpy
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

from django.conf import settings

# For each variable, values that the manual allows: its default, if that can be written, and the ends of its range.
_SAMPLES = {
    "DATABASE_URL": ["postgresql://user:password@host:5432/name", "postgresql:///wardroster"],
    "WARDROSTER_API_RATE": ["1", "1200", "100000"],
    "WARDROSTER_DATA": ["another-folder"],
    "WARDROSTER_LANGUAGE": ["en", "zh-hant"],
    "WARDROSTER_MAIL_FROM": ["roster@example.org"],
    "WARDROSTER_RETENTION_YEARS": ["1", "5", "100"],
    "WARDROSTER_SAMPLER": ["dwave.samplers.TabuSampler"],
    "WARDROSTER_SECRET_KEY": ["0123456789" * 5],
    "WARDROSTER_SMTP": ["smtp://host:25", "smtp+starttls://user:password@host:587", "smtps://user:password@host:465"],
    "WARDROSTER_THREADS": ["1", "64"],
    "WARDROSTER_URL": ["https://roster.example.org", "http://roster.example.org:8080"],
    "WARDROSTER_WEB_PROCESSES": ["1", "2", "64"],
}
# Each of these two has an effect only beside the other.
_COMPANIONS = {
    "WARDROSTER_MAIL_FROM": {"WARDROSTER_SMTP": "smtp://host"},
    "WARDROSTER_SMTP": {"WARDROSTER_MAIL_FROM": "roster@example.org"},
}
# `serve` reads this by itself, and it has no setting.
_DEMO_PASSWORD = "WARDROSTER_DEMO_PASSWORD"


def read_settings(tree):
    """Return an entry for each variable that has an effect, with the samples that it takes and its default."""
    data_folder = Path(os.environ["WARDROSTER_DATA"])
    entries = {}
    for variable, samples in _SAMPLES.items():
        facts = _variable_facts(variable, samples, data_folder)
        if facts:
            entries[variable] = facts
    if any(f'"{_DEMO_PASSWORD}"' in path.read_text(encoding="utf-8") for path in tree.glob("roster/**/*.py")):
        entries[_DEMO_PASSWORD] = {}
    entries["Q_CLUSTER_NAME"] = {
        "default": settings.Q_CLUSTER["name"],
        "takes": list(settings.Q_CLUSTER["ALT_CLUSTERS"]),
    }
    # An upgrade that looked under other names would start with no records, and log everyone out.
    key_files = [path.name for path in data_folder.iterdir() if _holds_secret_key(path)]
    entries["the data folder"] = {"database": Path(settings.DATABASES["default"]["NAME"]).name, "key": key_files}
    return entries


def _variable_facts(variable, samples, data_folder):
    """Return which samples the variable takes, and which is its default; or None if no sample has an effect."""
    companions = _COMPANIONS.get(variable, {})
    without_variable = _settings_under(companions, data_folder)
    facts = {"takes": []}
    has_effect = False
    for sample in samples:
        with_sample = _settings_under({**companions, variable: sample}, data_folder)
        if with_sample is None:
            continue
        facts["takes"].append(sample)
        if with_sample == without_variable:
            facts["default"] = sample
        else:
            has_effect = True
    return facts if has_effect else None


def _settings_under(variables, data_folder):
    """Return Django's settings as they would be with these variables, or None if the variables are refused."""
    settings_file = import_module(settings.SETTINGS_MODULE).__file__
    # A relative data folder is then made inside the temporary one.
    with patch.dict(os.environ, variables), chdir(data_folder):
        try:
            names = runpy.run_path(settings_file)
        except Exception:  # The class of a refusal is not public.
            return None
    return {name: value for name, value in names.items() if name.isupper() and not name.startswith("_")}


def _holds_secret_key(path):
    return path.is_file() and path.read_bytes().strip() == settings.SECRET_KEY.encode()

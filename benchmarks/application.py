"""The application on an empty database, for benchmarks that go through its records and pages. Import it first."""

import atexit
import os
import shutil
import tempfile

import django
from django.core.management import call_command
from django.db import connection

os.environ["WARDROSTER_DATA"] = tempfile.mkdtemp()
os.environ["DJANGO_SETTINGS_MODULE"] = "roster.site.settings"
atexit.register(shutil.rmtree, os.environ["WARDROSTER_DATA"], ignore_errors=True)
django.setup()
call_command("migrate", verbosity=0)
with connection.cursor() as cursor:
    cursor.execute("SELECT 1 FROM wards_ward")
    if cursor.fetchone():
        raise SystemExit("DATABASE_URL names a database that holds wards. A benchmark needs an empty one.")

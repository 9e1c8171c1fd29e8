import atexit
import os
import shutil
import tempfile

# Never a real installation's folder or settings, whatever the environment says.
for variable in [name for name in os.environ if name.startswith("WARDROSTER_")]:
    del os.environ[variable]
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["WARDROSTER_DATA"] = tempfile.mkdtemp()
atexit.register(shutil.rmtree, os.environ["WARDROSTER_DATA"], ignore_errors=True)

from roster.site.settings import *  # noqa: E402, F403

# Or each test's client would list every static file.
WHITENOISE_AUTOREFRESH = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
if not os.environ["DATABASE_URL"]:
    # A file, so that two connections meet as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}  # noqa: F405

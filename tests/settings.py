import atexit
import os
import shutil
import tempfile

# Never a real installation's folder or settings, whatever the environment says.
for variable in [name for name in os.environ if name.startswith("WARDROSTER_")]:
    del os.environ[variable]
os.environ["WARDROSTER_DATA"] = tempfile.mkdtemp()
atexit.register(shutil.rmtree, os.environ["WARDROSTER_DATA"], ignore_errors=True)

from roster.site.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

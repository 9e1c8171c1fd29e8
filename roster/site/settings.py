"""Django's settings. What an administrator may change comes from the environment: see docs/administrator.md."""

import os
from pathlib import Path
from urllib.parse import urlsplit

from roster.site import environment
from solver.vocabulary import limits

_DAY_SECONDS = 24 * 60 * 60
_YEAR_SECONDS = 365 * _DAY_SECONDS

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries templates/, static/ and locale/ inside the package; a checkout has them beside it.
CHECKOUT = None if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_RESOURCES = CHECKOUT or _PACKAGE

DATA_DIR = environment.data_folder(CHECKOUT)
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = False

WARDROSTER_URL = environment.public_address()
WARDROSTER_THREADS = environment.whole_number("WARDROSTER_THREADS", most=limits.THREADS)
WARDROSTER_WEB_PROCESSES = environment.whole_number("WARDROSTER_WEB_PROCESSES", most=64) or 1
WARDROSTER_RETENTION_YEARS = environment.whole_number("WARDROSTER_RETENTION_YEARS", most=100) or 5
WARDROSTER_SAMPLER = os.environ.get("WARDROSTER_SAMPLER") or None
WARDROSTER_PUSH_HOSTS = environment.push_hosts()
WARDROSTER_BACKUP_FOLDER = environment.backup_folder(DATA_DIR)
WARDROSTER_BACKUPS_KEPT = environment.backups_kept()

_PUBLIC_HOST = urlsplit(WARDROSTER_URL).hostname
ALLOWED_HOSTS = ["127.0.0.1", "localhost"]
if _PUBLIC_HOST:
    ALLOWED_HOSTS.append(_PUBLIC_HOST)
CSRF_TRUSTED_ORIGINS = [WARDROSTER_URL] if WARDROSTER_URL else []

# A site whose public address is HTTPS is never to be used over plain HTTP.
_USES_HTTPS = WARDROSTER_URL.startswith("https:")
SESSION_COOKIE_SECURE = _USES_HTTPS
CSRF_COOKIE_SECURE = _USES_HTTPS
SECURE_SSL_REDIRECT = _USES_HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = _USES_HTTPS
SECURE_HSTS_PRELOAD = _USES_HTTPS
SECURE_HSTS_SECONDS = _YEAR_SECONDS if _USES_HTTPS else 0

# Nothing inline, and nothing from outside.
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'"],
        "connect-src": ["'self'"],
        "manifest-src": ["'self'"],
        "form-action": ["'self'"],
    }
}

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "drf_spectacular",
    "rest_framework",
    "wards",
    "roster",
    # After ours, whose `qcluster` command takes the place of its own.
    "django_q",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "roster.site.compression.CompressionMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "roster.site.middleware.AccountLanguageMiddleware",
    "roster.site.middleware.LoginRequiredMiddleware",
    "roster.site.middleware.SentOnceMiddleware",
]
ROOT_URLCONF = "roster.site.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_RESOURCES / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "roster.site.navigation.navigation",
            ],
            # Its `csrf_token` takes the place of Django's, in the admin's forms too.
            "builtins": ["roster.templatetags.form_keys"],
        },
    }
]

# So that a widget's template can be one of ours.
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
# A pasted list of 500 nurses is checked in a form with five fields for each.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
# So that pasted cells may be as large as a file, and too large a paste gets our own message.
DATA_UPLOAD_MAX_MEMORY_SIZE = 2 * limits.FILE_BYTES

STATIC_URL = "/static/"
STATICFILES_DIRS = [_RESOURCES / "static"]
# Files are served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True

DATABASES = {"default": environment.database_settings(DATA_DIR)}
_IN_MEMORY = {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
CACHES = {
    "default": _IN_MEMORY,
    "feeds": {**_IN_MEMORY, "LOCATION": "feeds", "TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 4000}},
    "overview": {**_IN_MEMORY, "LOCATION": "overview", "TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 2000}},
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "wards.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
CSRF_FAILURE_VIEW = "roster.site.views.refuse_stale_form"
PASSWORD_RESET_TIMEOUT = _DAY_SECONDS
LOGIN_URL = "login"
LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

# Each ward has its own zone.
TIME_ZONE = "UTC"
# British English puts the day before the month, as the wards' own spreadsheets do.
LANGUAGES = [("en-gb", "English"), ("zh-hant", "繁體中文")]
LANGUAGE_CODE = environment.default_language(dict(LANGUAGES))
LANGUAGE_COOKIE_AGE = _YEAR_SECONDS
LOCALE_PATHS = [_RESOURCES / "locale"]

_API_REQUESTS_A_MINUTE = environment.whole_number("WARDROSTER_API_RATE", most=100_000) or 1200
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "roster.api.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["roster.api.parsers.LimitedJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": f"{_API_REQUESTS_A_MINUTE}/minute"},
    "DEFAULT_SCHEMA_CLASS": "roster.api.schema.Schema",
    "EXCEPTION_HANDLER": "roster.api.errors.exception_response",
    "NUM_PROXIES": 0,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Wardroster",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    # Choices stay inside their fields, so that none needs a name of its own.
    "POSTPROCESSING_HOOKS": [],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}

Q_CLUSTER = {
    "name": "wardroster",
    "orm": "default",
    # One run uses every core, so one worker is enough.
    "workers": 1,
    "queue_limit": 1,
    # A task can wait behind two others once fetched, and must not be handed out again meanwhile.
    "timeout": 600,
    "retry": 2000,
    # Run records hold the results and decide on retries.
    "save_limit": -1,
    "ack_failures": True,
    "scheduler": False,
    # Each task gets a new fork, which takes a solve's memory with it when it ends.
    "recycle": 1,
    "guard_cycle": 0.2,
    # `roster.models.runs.Queue` says what each is for. The mail worker has threads, and is never recycled.
    "ALT_CLUSTERS": {"urgent": {"workers": 4}, "mail": {"recycle": 0}},
}

_MAIL = environment.mail_settings()
EMAIL_HOST = _MAIL.host
EMAIL_PORT = _MAIL.port
EMAIL_HOST_USER = _MAIL.user
EMAIL_HOST_PASSWORD = _MAIL.password
EMAIL_USE_TLS = _MAIL.scheme == "smtp+starttls"
EMAIL_USE_SSL = _MAIL.scheme == "smtps"
DEFAULT_FROM_EMAIL = _MAIL.sender
EMAIL_TIMEOUT = 20

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "roster.site.logs.SecretHidingFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    # Otherwise each 403 and 404 is logged, the first with a traceback.
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}

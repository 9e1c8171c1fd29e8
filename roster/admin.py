"""What the administrator's pages leave out."""

from django.contrib import admin
from django_q.models import Failure, OrmQ, Schedule, Success

# django-q2's pages can schedule any Python function, which is more than an administrator should be able to do.
admin.site.unregister([model for model in (Failure, OrmQ, Schedule, Success) if admin.site.is_registered(model)])

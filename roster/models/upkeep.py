"""What is true only of the running installation: how its jobs went, and which forms it has taken lately."""

from django.db import models
from django.utils import timezone

# The names of the reports.
CHORES_JOB = "chores"
BACKUP_JOB = "backup"
MAIL_JOB = "mail"
PUSH_JOB = "push"
# The last mail that was dropped, since its recipient was refused for good.
REFUSAL_JOB = "refused mail"


class JobReport(models.Model):
    """How one kind of background work went when it was last done, for the status page."""

    name = models.CharField(max_length=64, primary_key=True)
    at = models.DateTimeField()
    # What went wrong. It is empty after a success.
    fault = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name


def report_job(name: str, fault: str = "") -> None:
    """Store that the job has just been done, or has failed with that fault."""
    JobReport.objects.update_or_create(name=name, defaults={"at": timezone.now(), "fault": fault})


class SentForm(models.Model):
    """A form that has been carried out, and the answer to give if it comes again."""

    # A keyed hash of all that was sent.
    fingerprint = models.CharField(max_length=64, primary_key=True)
    sent_at = models.DateTimeField(default=timezone.now, db_index=True)
    # Encrypted with a key that only the same form gives, since an answer may hold a token or a one-time link.
    answer = models.BinaryField()

    def __str__(self) -> str:
        return self.fingerprint

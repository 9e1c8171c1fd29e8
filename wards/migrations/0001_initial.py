import datetime
import uuid

import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import wards.models.validation


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Group",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        max_length=64, validators=[wards.models.validation.validate_label], verbose_name="name"
                    ),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
            ],
            options={
                "verbose_name": "group",
                "verbose_name_plural": "groups",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Manages every ward, and all accounts and records.",
                        verbose_name="administrator",
                    ),
                ),
                (
                    "is_director",
                    models.BooleanField(
                        default=False,
                        help_text="Sees every ward at a glance, queues their runs, and asks one ward to lend a nurse to another.",
                        verbose_name="director",
                    ),
                ),
                ("language", models.CharField(blank=True, editable=False, max_length=16)),
                ("wants_mail", models.BooleanField(default=True, verbose_name="send my notices by email too")),
                ("is_demo", models.BooleanField(default=False, editable=False)),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="Nurse",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                ("phone", models.CharField(blank=True, max_length=32, verbose_name="phone")),
                ("is_anonymous", models.BooleanField(default=False, editable=False)),
                (
                    "user",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="nurse",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="account",
                    ),
                ),
            ],
            options={
                "verbose_name": "nurse",
                "verbose_name_plural": "nurses",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Ward",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in addresses and commands.", unique=True, verbose_name="short name"
                    ),
                ),
                (
                    "timezone",
                    models.CharField(
                        help_text="Such as Asia/Taipei.",
                        max_length=64,
                        validators=[wards.models.validation.validate_timezone],
                        verbose_name="time zone",
                    ),
                ),
                (
                    "cycle_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="28 for four-week rosters. Leave it empty to plan by calendar month.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(112),
                        ],
                        verbose_name="days in a cycle",
                    ),
                ),
                ("cycle_start", models.DateField(blank=True, null=True, verbose_name="first day of any one cycle")),
                (
                    "week_minutes",
                    models.PositiveSmallIntegerField(
                        default=2400,
                        validators=[
                            django.core.validators.MinValueValidator(60),
                            django.core.validators.MaxValueValidator(6000),
                        ],
                        verbose_name="minutes in a full-time week",
                    ),
                ),
                ("country", models.CharField(blank=True, editable=False, max_length=2, verbose_name="country")),
                ("region", models.CharField(blank=True, editable=False, max_length=64, verbose_name="region")),
                ("preset", models.CharField(blank=True, editable=False, max_length=32)),
                (
                    "run_seconds",
                    models.PositiveSmallIntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(500),
                        ],
                        verbose_name="seconds for a run",
                    ),
                ),
                ("night_from", models.TimeField(default=datetime.time(22, 0), verbose_name="night hours begin")),
                ("night_until", models.TimeField(default=datetime.time(6, 0), verbose_name="night hours end")),
                ("approves_swaps", models.BooleanField(default=True, verbose_name="a manager approves each swap")),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                ("is_demo", models.BooleanField(default=False, editable=False)),
            ],
            options={
                "verbose_name": "ward",
                "verbose_name_plural": "wards",
                "ordering": ["name"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("cycle_days", None), ("cycle_start", None)),
                            models.Q(("cycle_days__isnull", False), ("cycle_start__isnull", False)),
                            _connector="OR",
                        ),
                        name="cycle_has_days_and_start",
                        violation_error_message="A cycle needs both its days and a first day.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="StaffMember",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "number",
                    models.CharField(
                        max_length=64, validators=[wards.models.validation.validate_label], verbose_name="staff number"
                    ),
                ),
                (
                    "nurse",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="staff",
                        to="wards.nurse",
                        verbose_name="nurse",
                    ),
                ),
                (
                    "ward",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="staff",
                        to="wards.ward",
                        verbose_name="ward",
                    ),
                ),
            ],
            options={
                "verbose_name": "staff member",
                "verbose_name_plural": "staff lists",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ShiftType",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=16, verbose_name="code")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                ("start", models.TimeField(verbose_name="start")),
                ("end", models.TimeField(verbose_name="end")),
                (
                    "next_day",
                    models.BooleanField(
                        default=False,
                        help_text="Listed under one date, but starts after that midnight.",
                        verbose_name="starts the next day",
                    ),
                ),
                (
                    "minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Leave it empty to count the length on the clock.",
                        null=True,
                        verbose_name="minutes worked",
                    ),
                ),
                (
                    "night",
                    models.BooleanField(
                        blank=True, help_text="Unknown: go by the clock.", null=True, verbose_name="counts as a night"
                    ),
                ),
                (
                    "patient_limit",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="patients for each nurse, at most"
                    ),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                (
                    "ward",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="shift_types",
                        to="wards.ward",
                        verbose_name="ward",
                    ),
                ),
            ],
            options={
                "verbose_name": "shift type",
                "verbose_name_plural": "shift types",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Rule",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "since",
                    models.DateField(
                        blank=True, help_text="Leave it empty for no first day.", null=True, verbose_name="first day"
                    ),
                ),
                (
                    "until",
                    models.DateField(
                        blank=True, help_text="Leave it empty for no last day.", null=True, verbose_name="last day"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200)),
                ("kind", models.CharField(max_length=16)),
                ("parameters", models.JSONField(default=dict)),
                ("weight", models.FloatField(null=True)),
                ("square", models.BooleanField(default=False)),
                ("written_for", models.DateField(null=True)),
                ("active", models.BooleanField(default=True)),
                ("source", models.CharField(blank=True, max_length=400)),
                ("preset", models.CharField(blank=True, max_length=32)),
                ("private_note", models.TextField(blank=True)),
                ("group", models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, to="wards.group")),
                (
                    "deputy",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="wards.staffmember"
                    ),
                ),
                ("nurses", models.ManyToManyField(related_name="rules", to="wards.staffmember")),
                (
                    "partner",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="wards.staffmember"
                    ),
                ),
                (
                    "ward",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rules", to="wards.ward"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Role",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("manager", "Ward manager"), ("deputy", "Deputy")],
                        default="manager",
                        max_length=16,
                        verbose_name="role",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="roles",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="account",
                    ),
                ),
                (
                    "ward",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="roles",
                        to="wards.ward",
                        verbose_name="ward",
                    ),
                ),
            ],
            options={
                "verbose_name": "role",
                "verbose_name_plural": "roles",
            },
        ),
        migrations.CreateModel(
            name="PeakDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                ("month", models.PositiveSmallIntegerField(null=True)),
                ("day", models.PositiveSmallIntegerField(null=True)),
                (
                    "ward",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="peak_days", to="wards.ward"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="HolidayChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "ward",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="holiday_changes", to="wards.ward"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="group",
            name="ward",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="groups", to="wards.ward", verbose_name="ward"
            ),
        ),
        migrations.CreateModel(
            name="AbsenceKind",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=16, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "minutes",
                    models.PositiveSmallIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(1440)],
                        verbose_name="minutes credited a day",
                    ),
                ),
                (
                    "is_rest",
                    models.BooleanField(
                        default=False,
                        help_text="Annual leave and training do not.",
                        verbose_name="counts as a rest day",
                    ),
                ),
                (
                    "is_private",
                    models.BooleanField(
                        default=False,
                        help_text="The grid shows it as plain leave, without its code.",
                        verbose_name="private",
                    ),
                ),
                ("is_sickness", models.BooleanField(default=False, verbose_name="used for sick calls")),
                ("uses_time_owed", models.BooleanField(default=False, verbose_name="taken from time owed")),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                (
                    "ward",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="absence_kinds",
                        to="wards.ward",
                        verbose_name="ward",
                    ),
                ),
            ],
            options={
                "verbose_name": "kind of absence",
                "verbose_name_plural": "kinds of absence",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "since",
                    models.DateField(
                        blank=True, help_text="Leave it empty for no first day.", null=True, verbose_name="first day"
                    ),
                ),
                (
                    "until",
                    models.DateField(
                        blank=True, help_text="Leave it empty for no last day.", null=True, verbose_name="last day"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("home", "Home ward"), ("float", "Float"), ("agency", "Agency")],
                        default="home",
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                (
                    "week_minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Leave it empty for full time.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(60),
                            django.core.validators.MaxValueValidator(6000),
                        ],
                        verbose_name="contracted minutes a week",
                    ),
                ),
                ("works_any_shift", models.BooleanField(default=True, verbose_name="works any shift")),
                ("groups", models.ManyToManyField(blank=True, to="wards.group", verbose_name="groups")),
                (
                    "shift_types",
                    models.ManyToManyField(blank=True, to="wards.shifttype", verbose_name="or only these shifts"),
                ),
                (
                    "staff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="memberships", to="wards.staffmember"
                    ),
                ),
            ],
            options={
                "verbose_name": "membership",
                "verbose_name_plural": "memberships",
                "ordering": [models.OrderBy(models.F("since"), nulls_first=True), "id"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("since", None), ("until", None), ("since__lte", models.F("until")), _connector="OR"
                        ),
                        name="membership_ends_after_it_starts",
                        violation_error_message="The last day is before the first.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="staffmember",
            constraint=models.UniqueConstraint(
                models.F("ward"), models.F("number"), name="staff_number_once_in_a_ward"
            ),
        ),
        migrations.AddConstraint(
            model_name="staffmember",
            constraint=models.UniqueConstraint(models.F("ward"), models.F("nurse"), name="nurse_once_in_a_ward"),
        ),
        migrations.AddConstraint(
            model_name="shifttype",
            constraint=models.UniqueConstraint(models.F("ward"), models.F("code"), name="shift_code_once_in_a_ward"),
        ),
        migrations.AddConstraint(
            model_name="rule",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("since", None), ("until", None), ("since__lte", models.F("until")), _connector="OR"
                ),
                name="rule_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="role",
            constraint=models.UniqueConstraint(models.F("ward"), models.F("user"), name="one_role_in_a_ward"),
        ),
        migrations.AddConstraint(
            model_name="peakday",
            constraint=models.UniqueConstraint(models.F("ward"), models.F("name"), name="peak_day_named_once"),
        ),
        migrations.AddConstraint(
            model_name="holidaychange",
            constraint=models.UniqueConstraint(models.F("ward"), models.F("day"), name="one_holiday_change_a_day"),
        ),
        migrations.AddConstraint(
            model_name="group",
            constraint=models.UniqueConstraint(models.F("ward"), models.F("name"), name="group_name_once_in_a_ward"),
        ),
        migrations.AddConstraint(
            model_name="absencekind",
            constraint=models.UniqueConstraint(models.F("ward"), models.F("code"), name="absence_code_once_in_a_ward"),
        ),
        migrations.AddConstraint(
            model_name="absencekind",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_rest", False), ("minutes", 0), _connector="OR"),
                name="rest_day_earns_no_minutes",
                violation_error_message="A rest day cannot be credited with minutes.",
            ),
        ),
    ]

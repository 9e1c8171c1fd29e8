import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("roster", "0001_initial"),
        ("wards", "0002_nurses_day"),
    ]

    operations = [
        migrations.CreateModel(
            name="DayChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="assignment",
            name="one_current_shift_a_day",
        ),
        migrations.RenameField(
            model_name="leave",
            old_name="shift_minutes",
            new_name="day_minutes",
        ),
        migrations.AddField(
            model_name="assignment",
            name="absence",
            field=models.CharField(blank=True, choices=[("known", "Known"), ("overtaken", "Overtaken")], max_length=16),
        ),
        migrations.AddField(
            model_name="assignment",
            name="in_place_of",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="roster.assignment",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="label_origin",
            field=models.CharField(
                blank=True,
                choices=[("called_in", "Called In"), ("corrected", "Corrected"), ("doubtful", "Doubtful")],
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="draft",
            name="is_replanned",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="leave",
            name="cancel_asked_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="leave",
            name="duty_end",
            field=models.TimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="leave",
            name="duty_start",
            field=models.TimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="leave",
            name="is_within_shift",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="leave",
            name="starts_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="openshift",
            name="nurses_wanted",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AlterField(
            model_name="version",
            name="cause",
            field=models.CharField(
                choices=[
                    ("draft", "From a draft"),
                    ("repair", "A repair"),
                    ("swap", "A swap"),
                    ("claim", "An open shift was taken"),
                    ("wish", "A wish was granted"),
                    ("loan", "A nurse was lent"),
                    ("label", "A label was corrected"),
                ],
                default="draft",
                max_length=16,
            ),
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(
                condition=models.Q(("label_origin", "doubtful"), ("replaced_in", None)),
                fields=["ward", "day"],
                name="doubtful_labels",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(
                models.F("nurse"),
                models.F("day"),
                condition=models.Q(
                    ("replaced_in", None),
                    ("shift_type__isnull", False),
                    models.Q(("absence", "overtaken"), _negated=True),
                ),
                name="one_current_shift_a_day",
            ),
        ),
        migrations.AddField(
            model_name="daychange",
            name="nurse",
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="wards.nurse"),
        ),
        migrations.AddField(
            model_name="daychange",
            name="ward",
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="wards.ward"),
        ),
        migrations.AlterField(
            model_name="assignment",
            name="replaced_in",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="replaced",
                to="roster.version",
            ),
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(
                condition=models.Q(("replaced_in__isnull", False)), fields=["replaced_in"], name="replaced_cells"
            ),
        ),
    ]

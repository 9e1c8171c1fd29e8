from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("wards", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="absencekind",
            name="duty_end",
            field=models.TimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="absencekind",
            name="duty_start",
            field=models.TimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="absencekind",
            name="is_offered_as_duty",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]

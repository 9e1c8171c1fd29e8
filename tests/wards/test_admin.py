import pytest
from django.contrib import admin
from django.urls import reverse

from tests.records import make_ward, march
from wards.models import Nurse

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ward():
    return make_ward({"kind": "cover", "min": 0}, nurses=[{"id": "A", "groups": ["senior"]}])


def post(client, model, **data):
    return client.post(reverse(f"admin:{model}_add"), data)


def test_every_kind_of_record_has_working_pages(admin_client, ward):
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert model._meta.app_label == "wards"
        for address in (
            reverse(f"{name}_changelist"),
            reverse(f"{name}_add"),
            reverse(f"{name}_change", args=[model.objects.first().pk]),
        ):
            assert admin_client.get(address).status_code == 200, address


def test_people_cannot_be_deleted(admin_client, ward):
    spare = Nurse.objects.create(name="Spare")
    assert admin_client.post(reverse("admin:wards_nurse_delete", args=[spare.pk]), {"post": "yes"}).status_code == 403


def add_staff(client, ward, *memberships):
    data = {"memberships-TOTAL_FORMS": len(memberships), "memberships-INITIAL_FORMS": 0}
    for index, dates in enumerate(memberships):
        fields = {"kind": "home", "works_any_shift": "on", **dates}
        data |= {f"memberships-{index}-{key}": value for key, value in fields.items()}
    return post(client, "wards_staffmember", ward=ward.pk, nurse=Nurse.objects.create(name="B").pk, number="B", **data)


def test_new_staff_member_with_all_defaults_is_in_the_ward(admin_client, ward):
    assert add_staff(admin_client, ward, {}).status_code == 302
    assert ward.staff.get(number="B").membership_on(march(1)).kind == "home"


def test_overlapping_memberships_are_refused(admin_client, ward):
    assert (
        "Two memberships overlap"
        in add_staff(admin_client, ward, {"until": "2027-03-05"}, {"since": "2027-03-05"}).text
    )

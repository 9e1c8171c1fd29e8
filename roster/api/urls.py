"""The addresses of the API, of its OpenAPI document, and of the pages about it."""

from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import DefaultRouter

from roster.api import hours, nurses, pages, requests, rosters, runs, wards

_RESOURCES_BY_ADDRESS = {
    "wards": wards.Wards,
    "nurses": nurses.Nurses,
    "rules": wards.Rules,
    "rosters": rosters.Rosters,
    "runs": runs.Runs,
    "wishes": requests.Wishes,
    "leave": requests.Leaves,
    "hours": hours.PayrollHours,
    "on-duty": hours.OnDuty,
}

router = DefaultRouter()
router.include_format_suffixes = False
for address, resource in _RESOURCES_BY_ADDRESS.items():
    router.register(address, resource, basename=f"api-{address}")

urlpatterns = [
    path("api/", pages.browse, name="api"),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/", include(router.urls)),
    # Any other address below the API's, even one with a line break in it.
    re_path(r"^api/v1/(?P<rest>[\s\S]+)$", pages.unknown, name="api-unknown"),
    path("accounts/tokens/", pages.tokens, name="tokens"),
]

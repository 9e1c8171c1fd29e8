from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import DefaultRouter

from roster.api import hours, pages, requests, rosters, wards

router = DefaultRouter()
router.include_format_suffixes = False
for address, resource in {
    "wards": wards.Wards,
    "nurses": wards.Nurses,
    "rules": wards.Rules,
    "rosters": rosters.Rosters,
    "runs": rosters.Runs,
    "wishes": requests.Wishes,
    "leave": requests.Leaves,
    "hours": hours.Hours,
    "on-duty": hours.OnDuty,
}.items():
    router.register(address, resource, f"api-{address}")

urlpatterns = [
    path("api/", pages.browse, name="api"),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/", include(router.urls)),
    re_path(r"^api/v1/(?P<rest>[\s\S]+)$", pages.unknown, name="api-unknown"),
    path("accounts/tokens/", pages.tokens, name="tokens"),
]

from django.urls import path

from roster.planning.views import fixes, month, runs, wards

_MONTH = "wards/<slug:slug>/<str:key>/"

urlpatterns = [
    path("", wards.home, name="home"),
    path("load-ward/", wards.load, name="load-ward"),
    path("wards/<slug:slug>/", wards.pick_month, name="pick-month"),
    path(_MONTH, month.month, name="month"),
    path(_MONTH + "generate/", month.generate, name="generate"),
    path(_MONTH + "publish/", month.publish, name="publish"),
    path(_MONTH + "discard/", month.discard, name="discard-draft"),
    path(_MONTH + "versions/<int:number>/", month.version, name="version"),
    path(_MONTH + "versions/<int:number>/roster.csv", month.version_file, name="version-file"),
    path("runs/<int:number>/", runs.details, name="run"),
    path("runs/<int:number>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:number>/cancel/", runs.cancel, name="cancel-run"),
    path("runs/<int:number>/use/", runs.use, name="use-run"),
    path("runs/<int:number>/fixes/<int:fix>/", fixes.apply, name="apply-fix"),
    path("exceptions/<int:number>/withdraw/", fixes.withdraw, name="withdraw-concession"),
    path("runs/<int:number>/ward.json", runs.ward_file, name="run-ward-file"),
    path("runs/<int:number>/qubo.json", runs.qubo_file, name="run-qubo"),
]

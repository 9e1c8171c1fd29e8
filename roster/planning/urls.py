"""The addresses of the month, its versions and its runs."""

from django.urls import path

from roster.planning.views import cells, comparing, fairness, fixes, labels, month, runs, versions, wards
from roster.web.addresses import MONTH, WARD

urlpatterns = [
    path("load-ward/", wards.load, name="load-ward"),
    path(WARD, wards.pick_month, name="pick-month"),
    path(WARD + "fairness/", fairness.fairness, name="fairness"),
    path(MONTH, month.month, name="month"),
    path(MONTH + "cells/", cells.cells, name="cells"),
    path(MONTH + "generate/", month.generate, name="generate"),
    path(MONTH + "discard/", month.discard, name="discard-draft"),
    path(MONTH + "publish/", versions.review_draft, name="publish"),
    path(MONTH + "labels/", labels.labels, name="labels"),
    path(MONTH + "compare/", comparing.compare, name="compare"),
    path(MONTH + "versions/<int:number>/", versions.show_version, name="version"),
    path(MONTH + "versions/<int:number>/restore/", versions.restore, name="restore-version"),
    path(MONTH + "versions/<int:number>/roster.csv", versions.version_file, name="version-file"),
    path("runs/<int:number>/", runs.details, name="run"),
    path("runs/<int:number>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:number>/cancel/", runs.cancel, name="cancel-run"),
    path("runs/<int:number>/use/", runs.use, name="use-run"),
    path("runs/<int:number>/fixes/<int:fix>/", fixes.apply, name="apply-fix"),
    path("exceptions/<int:number>/withdraw/", fixes.withdraw, name="withdraw-concession"),
    path("runs/<int:number>/ward.json", runs.ward_file, name="run-ward-file"),
    path("runs/<int:number>/qubo.json", runs.qubo_file, name="run-qubo"),
]

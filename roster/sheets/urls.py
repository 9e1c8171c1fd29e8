"""The addresses for uploading a spreadsheet, and for downloading and printing a roster."""

from django.urls import path

from roster.sheets import views
from roster.web.addresses import MONTH, WARD

urlpatterns = [
    path(WARD + "upload/", views.upload, name="upload"),
    path(WARD + "upload/<uuid:key>/", views.preview_upload, name="preview-upload"),
    path(WARD + "proposals/", views.proposals, name="proposals"),
    path(MONTH + "roster.xlsx", views.workbook, name="workbook"),
    path(MONTH + "roster.csv", views.named_csv, name="named-csv"),
    path(MONTH + "print/", views.print_view, name="print"),
]

"""Answer with a file."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from roster.files.tables import XLSX


def download_response(content: bytes | str, filename: str, content_type: str) -> HttpResponse:
    """Return a response that the browser saves under that name. Anything but a workbook is sent as UTF-8 text."""
    disposition = content_disposition_header(as_attachment=True, filename=filename)
    charset = "" if content_type == XLSX else "; charset=utf-8"
    return HttpResponse(content, content_type + charset, headers={"Content-Disposition": disposition})

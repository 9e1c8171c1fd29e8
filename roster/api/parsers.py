"""Read a request's JSON, unless it is larger than any operation needs."""

import json
from collections.abc import Mapping
from io import BytesIO
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

# The largest body that an operation takes is under half of this, even with every character escaped.
MOST_BODY_BYTES = 100_000


class LimitedJSONParser(JSONParser):
    """The parser of every body. The settings name it."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        """Return the body's data. Refuse a body that is too large without parsing any of it."""
        body = stream.read(MOST_BODY_BYTES + 1)
        if len(body) > MOST_BODY_BYTES:
            raise ParseError(_("The body is larger than the limit of %(limit)s bytes.") % {"limit": MOST_BODY_BYTES})
        data = super().parse(BytesIO(body), media_type, parser_context)
        try:
            json.dumps(data, ensure_ascii=False).encode()
        except UnicodeEncodeError:
            # JSON can spell it, but it could be neither stored nor quoted in an answer.
            raise ParseError(_("The body holds half of a surrogate pair.")) from None
        return data

"""Give every form a key of its own, by which it is known if it is sent twice."""

import secrets

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html
from django.utils.safestring import SafeString

from roster.web.sent_forms import KEY_FIELD

_KEY_BYTES = 16

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> SafeString:
    """Return Django's own field, and after it the form's key. Every form that posts has this tag, so none lacks one."""
    token_field = CsrfTokenNode().render(context)
    key = secrets.token_urlsafe(_KEY_BYTES)
    return format_html('{}<input type="hidden" name="{}" value="{}">', token_field, KEY_FIELD, key)

"""The key that signs this installation's pushes."""

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.utils.http import urlsafe_base64_encode

from roster.models.outgoing import PushKey

_SECRET_BYTES = 32


def make_push_key() -> PushKey:
    """Return the key, which is made if there is none. It is in the database, so that a backup keeps subscriptions."""
    if stored_key := PushKey.objects.first():
        return stored_key
    new_key = ec.generate_private_key(ec.SECP256R1())
    secret = new_key.private_numbers().private_value.to_bytes(_SECRET_BYTES)
    point = new_key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    values = {"private": urlsafe_base64_encode(secret), "public": urlsafe_base64_encode(point)}
    # Of two servers that start together, both take the same one.
    key, _is_new = PushKey.objects.get_or_create(pk=1, defaults=values)
    return key


def public_push_key() -> str:
    """Return what a browser subscribes with, or "" if the server has never been started."""
    return PushKey.objects.values_list("public", flat=True).first() or ""

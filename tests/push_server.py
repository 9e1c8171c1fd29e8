"""A push service on this computer, and phones that decrypt what it is given.

The decryption follows RFC 8291 and the signature's check RFC 8292, with no code of pywebpush or its libraries for them.
"""

import json
import os
from uuid import uuid4

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode

from tests.certificates import self_signed
from tests.local_server import LocalServer, QuietHandler

CURVE = ec.SECP256R1()


class Phone:
    """Nothing is ever sent to the default service: a test that sends gives its own."""

    def __init__(self, service="https://fcm.googleapis.com"):
        self.endpoint = f"{service}/send/{uuid4().hex}"
        self._key = ec.generate_private_key(CURVE)
        self._point = self._key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        self._auth = os.urandom(16)
        self.messages = []

    def form(self):
        keys = {"p256dh": urlsafe_base64_encode(self._point), "auth": urlsafe_base64_encode(self._auth)}
        return {"endpoint": self.endpoint, **keys}

    def receive(self, body):
        salt, point_end = body[:16], 21 + body[20]
        senders_point = body[21:point_end]
        shared = self._key.exchange(ec.ECDH(), ec.EllipticCurvePublicKey.from_encoded_point(CURVE, senders_point))
        material = HKDF(SHA256(), 32, self._auth, b"WebPush: info\0" + self._point + senders_point).derive(shared)
        key = HKDF(SHA256(), 16, salt, b"Content-Encoding: aes128gcm\0").derive(material)
        nonce = HKDF(SHA256(), 12, salt, b"Content-Encoding: nonce\0").derive(material)
        padded = AESGCM(key).decrypt(nonce, body[point_end:], None)
        self.messages.append(json.loads(padded.rstrip(b"\0").removesuffix(b"\2")))

    @property
    def lines(self):
        return [message["text"] for message in self.messages]


def verified_sender(authorization):
    """Gives the key that signed the request, and its claims."""
    parts = dict(part.strip().split("=", 1) for part in authorization.removeprefix("vapid ").split(","))
    signed, _dot, signature = parts["t"].rpartition(".")
    raw = urlsafe_base64_decode(signature)
    key = ec.EllipticCurvePublicKey.from_encoded_point(CURVE, urlsafe_base64_decode(parts["k"]))
    encoded = encode_dss_signature(int.from_bytes(raw[:32]), int.from_bytes(raw[32:]))
    key.verify(encoded, signed.encode(), ec.ECDSA(SHA256()))
    return parts["k"], json.loads(urlsafe_base64_decode(signed.partition(".")[2]))


class PushServer(LocalServer):
    def __init__(self, folder):
        self.certificate, context = self_signed(folder)
        self.status, self.requests, self._phones = 201, [], {}
        service = self

        class Handler(QuietHandler):
            def do_POST(self):  # noqa: N802
                body = self.rfile.read(int(self.headers["Content-Length"]))
                service.requests.append(self.headers)
                verified_sender(self.headers["Authorization"])
                if service.status == 201:
                    service._phones[service.address + self.path].receive(body)
                self.send_response(service.status)
                self.send_header("Location", service.address + "/elsewhere")
                self.send_header("Content-Length", "0")
                self.end_headers()

        super().__init__(Handler, context)

    def new_phone(self):
        phone = Phone(self.address)
        self._phones[phone.endpoint] = phone
        return phone

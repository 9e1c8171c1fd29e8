"""What the tests' own HTTP servers share."""

from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread


class QuietHandler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


class LocalServer:
    """On a free port of this computer. It answers for the length of a `with` block."""

    def __init__(self, handler, tls_context=None):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
        if tls_context:
            self._server.socket = tls_context.wrap_socket(self._server.socket, server_side=True)
        self.host = f"127.0.0.1:{self._server.server_port}"
        self.address = f"{'https' if tls_context else 'http'}://{self.host}"

    def __enter__(self):
        Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

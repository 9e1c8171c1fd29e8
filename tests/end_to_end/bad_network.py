"""A proxy between a browser and the server, which loses and delays what a test tells it to."""

from contextlib import closing, suppress
from http.client import HTTPConnection
from time import sleep

from tests.local_server import LocalServer, QuietHandler

_ABOUT_THE_CONNECTION = ("connection", "content-length", "transfer-encoding")


class BadNetwork(LocalServer):
    def __init__(self, server_address):
        self.is_down = False
        # So many posts reach the server, and their answers never come back.
        self.answers_to_lose = 0
        # By method and path, the seconds for which an answer is held back.
        self.delays = {}
        # The method and path of each request that reached the server, and the encoding of each path's last answer.
        self.requests, self.encodings = [], {}
        network = self

        class Handler(QuietHandler):
            def do_GET(self):  # noqa: N802
                if not network.is_down:
                    with suppress(ConnectionError):
                        network._pass_on(self, server_address)

            do_POST = do_GET  # noqa: N815

        super().__init__(Handler)

    def _pass_on(self, browser, server_address):
        request = (browser.command, browser.path.partition("?")[0])
        body = browser.rfile.read(int(browser.headers.get("Content-Length", 0)))
        with closing(HTTPConnection(server_address.removeprefix("http://"))) as server:
            server.request(browser.command, browser.path, body or None, dict(browser.headers))
            answer = server.getresponse()
            content = answer.read()
        self.requests.append(request)
        self.encodings[request[1]] = answer.getheader("Content-Encoding")
        if browser.command == "POST" and self.answers_to_lose:
            self.answers_to_lose -= 1
            return
        sleep(self.delays.get(request, 0))
        browser.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name.lower() not in _ABOUT_THE_CONNECTION:
                browser.send_header(name, value)
        browser.send_header("Content-Length", len(content))
        browser.end_headers()
        browser.wfile.write(content)


def throttle(page):
    """As on a weak mobile signal: 150 ms each way, and 1.6 Mbit/s down."""
    conditions = {"offline": False, "latency": 300, "downloadThroughput": 200_000, "uploadThroughput": 50_000}
    page.context.new_cdp_session(page).send("Network.emulateNetworkConditions", conditions)

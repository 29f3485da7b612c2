"""Times HTTP requests, with as little of the client's own time in the figure as can be."""

import http.client
import json
import statistics
import time
from urllib.parse import urlencode, urlsplit


class TimedRequest:
    """One request that is sent again and again, each server's over one kept-alive connection."""

    def __init__(self, connection, path, params=None, body=None):
        self.connection = connection
        self.path = f"{path}?{urlencode(params, doseq=True)}" if params else path
        self.body = body and json.dumps(body).encode()
        self.seconds = []

    def send(self):
        """Returns the reply's bytes. The time runs until the last of them has come."""
        method, headers = (
            ("POST", {"Content-Type": "application/json"}) if self.body else ("GET", {})
        )
        start = time.perf_counter()
        self.connection.request(method, self.path, self.body, headers)
        reply = self.connection.getresponse()
        content = reply.read()
        self.seconds.append(time.perf_counter() - start)
        assert reply.status == 200, content
        return content

    def answer(self):
        return json.loads(self.send())


def take_turns(requests, rounds, before_each=lambda: None):
    """The median milliseconds of each request. They take turns, so all meet the same noise."""
    for _ in range(rounds):
        before_each()
        for request in requests:
            request.send()
    return [1000 * statistics.median(request.seconds[-rounds:]) for request in requests]


def connect(url):
    return http.client.HTTPConnection(urlsplit(url).netloc, timeout=120)

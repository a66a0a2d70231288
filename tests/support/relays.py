"""What may stand between a client and a server. Each leads only to a port on loopback."""

import http.client
import select
import socket
import socketserver
import ssl
import threading
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler
from urllib.parse import urlsplit


@contextmanager
def _serving(handler):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.daemon_threads, server.block_on_close = True, False
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def _relay(client, port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as server:
        other = {client: server, server: client}
        while data := (end := select.select(list(other), [], [])[0][0]).recv(1 << 16):
            other[end].sendall(data)


def endpoint(ports):
    """As a managed server's name: a new connection goes to `ports[-1]`, and open ones stay."""
    return _serving(lambda client, *_: _relay(client, ports[-1]))


def tls_relay(authority, name, to_port):
    """Yield a port that speaks TLS, with that authority's certificate for this name."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)

    def relay(client, *_):
        with suppress(OSError), context.wrap_socket(client, server_side=True) as outer:
            _relay(outer, to_port)

    return _serving(relay)


@contextmanager
def http_proxy(to_port, seen, most_bytes=1 << 20, login=None):
    """Yield the address of a proxy, forward or reverse. `seen` gets each method and body size."""

    class Handler(BaseHTTPRequestHandler):
        def do_CONNECT(self):
            if self.admits(0):
                self.answer(200)
                _relay(self.connection, to_port)

        def do_POST(self):
            # As a proxy does, it refuses by the declared size, and leaves the body unread.
            if self.admits(size := int(self.headers["Content-Length"] or 0)):
                path = urlsplit(self.path)._replace(scheme="", netloc="").geturl()
                with closing(http.client.HTTPConnection("127.0.0.1", to_port)) as link:
                    link.request(self.command, path, self.rfile.read(size), self.headers)
                    reply = link.getresponse()
                    self.answer(reply.status, reply.read())

        def do_GET(self):
            self.do_POST()

        def admits(self, size):
            seen.append((self.command, size))
            if self.headers["Proxy-Authorization"] != login:
                return self.answer(407, b"<h1>Log in</h1>")
            return size <= most_bytes or self.answer(413, b"<h1>Too large</h1>")

        def answer(self, status, body=b""):
            self.send_response_only(status)
            self.send_header("Content-Length", len(body))
            self.end_headers()
            self.wfile.write(body)

    with _serving(Handler) as port:
        yield f"127.0.0.1:{port}"

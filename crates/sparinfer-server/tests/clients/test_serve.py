"""What `sparinfer serve` does as a process: its flags, its log and its end."""

import signal
import subprocess
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from SPARQLWrapper.SPARQLExceptions import Unauthorized

from conftest import LISTENING, Server
from endpoint import client, select, update

INSERT = "INSERT DATA { :a :b 'c' }"
OBJECTS = "SELECT ?o { ?s ?p ?o }"


def insert_with(server, token):
    sparql = client(server, INSERT)
    sparql.addCustomHttpHeader("Authorization", f"Bearer {token}")
    sparql.query()


def test_beyond_loopback_a_write_needs_a_token(serve, tmp_path):
    def serve_openly(*arguments):
        server = serve(*arguments, bind="0.0.0.0:0")
        server.url = server.url.replace("0.0.0.0", "127.0.0.1")
        return server

    server = serve_openly()
    assert "SPARINFER_TOKEN" in server.log.read_text()
    with pytest.raises(HTTPError, match="403"):
        update(server, INSERT)

    (tmp_path / "token").write_bytes(b"\xef\xbb\xbfsecret\r\n")
    server = serve_openly("--token-file", "token")
    with pytest.raises(Unauthorized):
        update(server, INSERT)
    insert_with(server, "secret")
    assert select(server, OBJECTS) == ["c"]


@pytest.mark.parametrize(
    ("flags", "status"), [(["--read-only"], "403"), (["--max-body-size", "20b"], "413")]
)
def test_flags_refuse_a_write(serve, flags, status):
    server = serve(*flags)
    with pytest.raises(HTTPError, match=status):
        update(server, INSERT)
    assert select(server, OBJECTS) == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--default-context", "nope"], "nope"),
        (["--token-file", "nope"], "cannot read the token"),
        (["--public-host", "https://data.example"], "the name alone"),
        (["--cors", "data.example"], "no origin"),
        (["--timeout-s=-1"], "--timeout-s"),
    ],
)
def test_a_bad_flag_stops_the_start(sparinfer, flags, message):
    command = [sparinfer, "serve", "--bind", "127.0.0.1:0", *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode in (1, 2)
    assert message in done.stderr
    assert LISTENING not in done.stderr


def test_a_port_in_use_is_named(server, run):
    address = server.url.removeprefix("http://")
    assert f"cannot listen on {address}" in run("serve", "--bind", address, status=1).stderr


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_it_with_the_log_complete(server, stop):
    select(server, "SELECT ('private' AS ?x) {}")
    server.process.send_signal(stop)
    assert server.process.wait() == 0
    log = server.log.read_text()
    assert "GET /sparql status=200" in log
    assert "shutting down" in log
    assert "private" not in log


def test_a_log_that_nobody_reads_holds_nothing_up(sparinfer):
    command = [sparinfer, "serve", "--bind", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = process.stderr.readline().removeprefix(LISTENING).removesuffix("/\n")
            # Together, these lines are several times what a pipe holds.
            for _ in range(50):
                with pytest.raises(HTTPError, match="404"):
                    urlopen(f"{url}/{'x' * 10_000}", timeout=120)
            assert select(Server(url, process, None), OBJECTS) == []
            process.terminate()
            assert process.wait(120) == 0
        finally:
            process.kill()

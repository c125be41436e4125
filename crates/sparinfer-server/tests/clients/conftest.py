"""Starts the binary that the variable SPARINFER names, on free loopback ports."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

CUSTOMERS = Path(__file__).parents[4] / "fixtures" / "customers"
LISTENING = "Listening on "
PATIENCE_S = 120

os.environ["no_proxy"] = "*"

pytest_plugins = ["browsing"]


@dataclass
class Server:
    url: str
    """Without a slash at the end."""
    process: subprocess.Popen
    log: Path


@pytest.fixture(scope="session")
def sparinfer():
    """The path of the binary."""
    if "SPARINFER" not in os.environ:
        pytest.fail("set SPARINFER to the path of the binary to test")
    return Path(os.environ["SPARINFER"]).resolve(strict=True)


@pytest.fixture
def serve(sparinfer, tmp_path):
    """A function that runs `sparinfer serve` with its arguments, until the test ends."""
    processes = []

    def start(*arguments, token=None, bind="127.0.0.1:0", limits=None):
        log = tmp_path / f"server-{len(processes)}.log"
        env = {name: value for name, value in os.environ.items() if name != "SPARINFER_TOKEN"}
        if token:
            env["SPARINFER_TOKEN"] = token
        command = [sparinfer, "serve", "--bind", bind, *arguments]
        if limits:
            command = ["sh", "-c", f'{limits}; exec "$@"', "sh", *command]
        with log.open("w") as stderr:
            processes.append(subprocess.Popen(command, stderr=stderr, env=env, cwd=tmp_path))
        return Server(await_url(processes[-1], log), processes[-1], log)

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def run(sparinfer, tmp_path):
    """A function that runs a command in the test's folder, and checks its exit status."""

    def run(*arguments, status=0, stdin=""):
        command = [sparinfer, *arguments]
        done = subprocess.run(command, cwd=tmp_path, input=stdin, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def server(serve):
    """Serves fixtures/customers, with its ontology as the context `crm`."""
    return serve("--data", CUSTOMERS / "data.ttl", "--context", f"crm={CUSTOMERS / 'ontology.ttl'}")


def await_url(process, log):
    deadline = time.monotonic() + PATIENCE_S
    while process.poll() is None and time.monotonic() < deadline:
        for line in log.read_text().splitlines(keepends=True):
            if line.startswith(LISTENING) and line.endswith("/\n"):
                return line.removeprefix(LISTENING).removesuffix("/\n")
        time.sleep(0.02)
    pytest.fail(f"the server did not start:\n{log.read_text()}")

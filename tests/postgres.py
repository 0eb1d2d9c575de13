"""A PostgreSQL server with PostGIS that lives for one run of the tests, on loopback only."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path


class Server:
    def __init__(self, programs, port):
        self.programs, self.port = programs, port

    def sql(self, statements, database="survey"):
        """Run SQL with PostgreSQL's own client, and return the rows as lists of texts."""
        command = [self.programs / "psql", "-XqAt", "-F", "\t", "-v", "ON_ERROR_STOP=1"]
        command += ["-h", "127.0.0.1", "-p", str(self.port), "-U", "postgres", database]
        done = subprocess.run(command, input=statements, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return [line.split("\t") for line in done.stdout.splitlines()]

    def connection(self, host="127.0.0.1", user="postgres", database="survey"):
        return f"dbname='{database}' host={host} port={self.port} user='{user}'"


@contextmanager
def server():
    """Start a server with the database ``survey``. It refuses to run as root."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    assert found, "PostgreSQL is not installed. Run scripts/setup --development."
    programs, user = found[-1].parent, "postgres" if os.geteuid() == 0 else None
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="catfield-postgres-") as folder:

        def call(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        call("initdb", "--no-sync", "--auth=trust", "--username=postgres", "--locale=C", "-EUTF8")
        settings = f"-p {port} -h 127.0.0.1 -k {folder} -c fsync=off -c jit=off"
        call("pg_ctl", "start", "--wait", "--log", f"{folder}/log", "-o", settings)
        try:
            started = Server(programs, port)
            started.sql("CREATE DATABASE survey", "postgres")
            started.sql("CREATE EXTENSION postgis")
            yield started
        finally:
            call("pg_ctl", "stop", "--mode=immediate")

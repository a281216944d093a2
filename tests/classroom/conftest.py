import re
import subprocess
import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def serve(tmp_path):
    """Starts real servers on loopback, all on one database."""
    processes = []

    def start(port=0):
        command = [sys.executable, "-m", "capalloc_env", "class", "--port", str(port)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        link = re.search(r"(http://127\.0\.0\.1:(\d+))/teacher#(\w+)", processes[-1].stdout.readline())
        return SimpleNamespace(process=processes[-1], url=link[1], port=int(link[2]), secret=link[3])

    yield start
    for process in processes:
        process.kill()
        process.communicate()

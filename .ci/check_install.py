"""Run an installed copy, away from the checkout: every example computes, and the page is served."""

import json
import re
import subprocess
import sys
import urllib.request
from pathlib import Path

import afs
from afs.examples import EXAMPLES

assert Path(afs.__file__).is_relative_to(sys.prefix), f"{afs.__file__} is not the installed copy"
command = str(Path(sys.executable).with_name("afs"))

for key in EXAMPLES:
    result = json.loads(subprocess.check_output([command, "compute", "--example", key, "--json"]))
    assert result["spectra"]["segments"], f"{key} has no feasible solution"

with subprocess.Popen(
    [command, "serve", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True
) as server:
    try:
        assert server.stdout is not None
        url = next(found[0] for line in server.stdout if (found := re.search(r"http://\S+", line)))
        page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=120).read()
        assert b"Area of Feasible Solutions" in page, "the page is not the dashboard"
    finally:
        server.terminate()
print(f"{len(EXAMPLES)} examples and the page work from {Path(afs.__file__).parent}")

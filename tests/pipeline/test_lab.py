import json
import os
import subprocess
import sys
import time
import urllib.error
import urllib.request

import psutil
import pytest
from helpers import COMMAND

from prostate_decisions.pipeline.folders import create_study


@pytest.fixture
def server(tmp_path):
    """A running lab, for a user with another "python3" kernel, another address and another root folder."""
    create_study(tmp_path / "my study")
    foreign = tmp_path / "data" / "kernels" / "python3"
    foreign.mkdir(parents=True)
    (foreign / "kernel.json").write_text(json.dumps({"argv": ["another"], "display_name": "Another"}))
    settings = {"ServerApp": {"ip": "localhost", "root_dir": str(foreign)}}
    (tmp_path / "jupyter_server_config.json").write_text(json.dumps(settings))
    folders = {"CONFIG_DIR": tmp_path, "PATH": tmp_path / "data", "RUNTIME_DIR": tmp_path / "running"}
    process = psutil.Popen(
        [*COMMAND, "lab", "my study", "--no-browser", "--allow-root", "--port", "0"],
        cwd=tmp_path,
        env=os.environ | {f"JUPYTER_{name}": str(folder) for name, folder in folders.items()},
        stderr=subprocess.DEVNULL,
    )
    try:
        for _ in range(1200):
            if list(tmp_path.glob("running/*.html")) or process.poll() is not None:
                break
            time.sleep(0.1)
        (facts,) = tmp_path.glob("running/jpserver-*.json")
        yield process, json.loads(facts.read_text())
    finally:
        process.terminate()
        process.wait()


@pytest.mark.slow
def test_lab_serves_the_study_to_this_machine_with_a_token_and_our_kernel(server):
    process, facts = server

    def get(path, token=facts["token"]):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{facts['port']}/api/{path}?token={token}") as response:
            return json.load(response)

    assert "explore.ipynb" in [each["name"] for each in get("contents/notebooks")["content"]]
    assert get("kernelspecs")["kernelspecs"]["python3"]["spec"]["argv"][0] == sys.executable
    assert facts["hostname"] == "127.0.0.1"
    assert {each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"} == {"127.0.0.1"}
    with pytest.raises(urllib.error.HTTPError, match="403"):
        get("contents", token="")


def test_lab_needs_a_study(cli):
    status, _, errors = cli("lab", "--no-browser")
    assert status == 2 and "this is not a study" in errors


@pytest.mark.parametrize("option", [["--ip", "localhost"], ["--ServerApp.ip=localhost"]])
def test_lab_takes_no_other_address(cli, tmp_path, option):
    create_study(tmp_path / "study")
    status, _, errors = cli("lab", "study", *option)
    assert status == 2 and "listens on 127.0.0.1 only" in errors

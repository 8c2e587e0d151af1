"""A workbench in a process of its own, on a copy of the manual's small railway; and a browser's page on it."""

import http.client
import json
import shutil
import subprocess
from urllib.parse import urlencode, urlsplit

import pytest

import railga
from tests.conftest import command
from tests.running.small import FOLDER, solved


class Server:
    def __init__(self, folder, *arguments):
        self.folder, self.arguments = folder, arguments or ("railway", "book")
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            command("serve", *self.arguments, "--no-browser"),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        self.port, self.token = urlsplit(self.address).port, self.address.partition("token=")[2]

    def kill(self):
        """Gives what it has written to standard error."""
        self.process.kill()
        return self.process.communicate()[1]

    def restart(self):
        self.kill()
        self.start()

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(
            method, path, body, {name.replace("_", "-"): value for name, value in headers.items()}
        )
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    def get(self, what, **values):
        return json.loads(self.request("GET", f"/{self.token}/{what}?{urlencode(values)}").text)

    def post(self, what, **values):
        """With the present revision, unless it is given."""
        body = json.dumps(values if what == "stop" else {"revision": self.get("status")["revision"]} | values)
        return json.loads(
            self.request("POST", f"/{self.token}/{what}", body, Content_Type="application/json").text
        )

    def edit(self, edit, **values):
        return self.post("edit", edit={"edit": edit, **values})

    def total(self):
        return self.get("state")["review"]["last"]["terms"][0][2]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FOLDER, tmp_path / "work")


@pytest.fixture
def serve(folder):
    """Takes the command's arguments; or a problem, whose random instance and plan it then serves."""
    servers = []

    def start(*arguments, problem=None, rules=False):
        if problem:
            for item, name in zip(
                solved(problem, 0, rules), arguments := ("instance.json", "plan.json"), strict=True
            ):
                railga.write(item, folder / name)
        servers.append(Server(folder, *arguments))
        return servers[-1]

    yield start
    assert not [text for server in servers if "Traceback" in (text := server.kill())]


@pytest.fixture
def visit(browser):
    """Opens a tab. Afterwards none may have raised an error, broken its policy, or asked another host for anything."""
    context, trouble = browser.new_context(viewport={"width": 1280, "height": 800}), []
    context.set_default_timeout(30_000)
    context.on("weberror", lambda error: trouble.append(error.error))
    context.on(
        "console",
        lambda line: (
            trouble.append(line.text)
            if line.type == "error" and "Failed to load resource" not in line.text
            else None
        ),
    )
    context.on(
        "request",
        lambda request: (
            None if urlsplit(request.url).hostname == "127.0.0.1" else trouble.append(request.url)
        ),
    )

    def open_tab(server):
        page = context.new_page()
        page.goto(server.address)
        page.locator("#grid tbody tr").first.wait_for()
        return page

    yield open_tab
    context.close()
    assert trouble == []

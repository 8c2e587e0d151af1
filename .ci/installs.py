"""Installs railga as a user would, into a clean environment outside the checkout, and solves each example there.

Arguments: any of `wheel`, `sdist` and `git` (the last commit), or the path of a wheel that is already built.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = (
    "from importlib.resources import files; print(*(files('railga') / 'examples').iterdir(), sep='\\n')"
)


def run(*command: object, cwd: Path) -> str:
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
    return subprocess.run(
        list(map(str, command)), cwd=cwd, env=clean, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def package(way: str, folder: Path) -> str:
    if way == "git":
        return f"git+{ROOT.as_uri()}"
    if way.endswith(".whl"):
        return str(Path(way).resolve())
    build = {"wheel": ["build", "--release", "--locked"], "sdist": ["sdist"]}[way]
    run(sys.executable, "-m", "maturin", *build, "--out", folder / "dist", cwd=ROOT)
    return str(next((folder / "dist").iterdir()))


def try_out(way: str, folder: Path) -> None:
    source = package(way, folder)
    if source.endswith(".whl") and "-abi3-" not in source:
        sys.exit(f"{source} is tied to one version of Python")
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--quiet", source, cwd=folder)
    examples = run(scripts / "python", "-c", EXAMPLES, cwd=folder).splitlines()
    if len(examples) != len(list((ROOT / "python" / "railga" / "examples").iterdir())):
        sys.exit(f"{source} lacks some of the examples")
    for example in examples:
        outputs = "-o", "plan.xlsx", "--report", "plan.html"
        run(scripts / "railga", "solve", example, "--iterations", 1000, "--quiet", *outputs, cwd=folder)
        run(scripts / "railga", "check", example, "plan.xlsx", cwd=folder)
    print(f"{way}: installed, and solved {len(examples)} examples")


for chosen in sys.argv[1:]:
    with tempfile.TemporaryDirectory() as scratch:
        try_out(chosen, Path(scratch))

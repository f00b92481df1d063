"""Building on demand, with a script in the compiler's place: its "command" is the code itself."""

import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from run_support import ENVIRONMENT, MPIEXEC, needs_mpi, the_error

CASES = Path(__file__).resolve().parents[2] / "apps/cases"
TRAFFIC = CASES / "custom_traffic.toml"
AWKWARD = "a \"b\" 'c'\n$(touch hit) `touch hit`; #include <x> \\"
COMPILER = """#!/bin/sh
echo >>prefix/builds
echo half >program.o
while [ -e prefix/hold ]; do sleep 0.02; done
[ ! -e prefix/full ] || { echo 'fatal error: No space left on device' >&2; exit 1; }
cp program.cpp program.o && chmod +x program.o
"""


class Installation:
    def __init__(self, folder):
        self.prefix, self.cache = folder / "prefix", folder / AWKWARD
        (self.prefix / "bin").mkdir(parents=True)
        (self.prefix / "share/crkfr").mkdir(parents=True)
        shutil.copy(os.environ["CRKFR"], self.prefix / "bin/crkfr")
        self.compiler, self.recipe = self.prefix / "compiler", self.prefix / "share/crkfr/recipe"
        self.compiler.write_text(COMPILER)
        self.compiler.chmod(0o755)
        link = "".join(f"link {word}\n" for word in ("mv", "program.o", "program"))
        self.recipe.write_text(f"compiler {self.compiler}\ncompile prefix/compiler\n{link}")
        (self.prefix / "builds").touch()

    def start(self, *arguments, launcher=(), **options):
        return subprocess.Popen(
            [*launcher, self.prefix / "bin/crkfr", *arguments],
            env=ENVIRONMENT | {"CRKFR_CACHE": str(self.cache)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )

    def call(self, *arguments, status=0, **options):
        return finish(self.start(*arguments, **options), status)

    def code(self, case=TRAFFIC, *assignments):
        said = self.call("compile", case, *(f"--set={text}" for text in assignments)).stdout
        return Path(said.removeprefix("ready: ").removesuffix("\n")).read_text()

    def builds(self):
        return len((self.prefix / "builds").read_text())

    def hold_a_build(self):
        (self.prefix / "hold").touch()
        process = self.start("compile", TRAFFIC, start_new_session=True)
        while self.builds() == 0:
            assert process.poll() is None
            time.sleep(0.01)
        return process


def finish(process, status=0):
    stdout, stderr = process.communicate(timeout=120)
    assert process.returncode == status, stdout + stderr
    return subprocess.CompletedProcess(process.args, status, stdout, stderr)


@pytest.fixture
def mock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield Installation(tmp_path)
    assert list(tmp_path.rglob("hit")) == []
    shutil.rmtree(tmp_path / "prefix")


def test_a_build_is_announced_in_one_line_and_kept(mock):
    (line,) = mock.call("compile", TRAFFIC).stderr.splitlines()
    assert line.startswith("building")
    assert mock.call("compile", TRAFFIC).stderr == ""
    assert mock.builds() == 1
    assert (mock.cache / "commands").stat().st_mode & 0o077 == 0


def test_check_and_a_built_in_case_build_nothing(mock):
    assert "built on demand" in mock.call("check", TRAFFIC).stdout
    assert mock.call("compile", CASES / "euler_sod.toml").stdout == "this case needs no build\n"
    assert not mock.cache.exists()


def test_numbers_build_nothing_but_structure_and_flags_do(mock):
    code = mock.code()
    for change in (
        "define.tau=2",
        "define.tau=1/3 + sqrt(2)",
        "source.v=(0 - rho - v)/tau",
        "source.v=(7e3 - rho - v)/1",
        "initial.rho=0.5 + x^2/9",
        "mesh.elements=7",
        "scheme.degree=5",
        "time.end=1e6",
    ):
        assert mock.code(TRAFFIC, change) == code, change
    assert mock.builds() == 1
    assert mock.code(TRAFFIC, "source.v=(1 - rho*rho - v)/tau") != code
    mock.recipe.write_text(mock.recipe.read_text() + "compile -O1\n")
    assert mock.code() == code
    assert mock.builds() == 3


def test_no_text_of_a_case_gets_into_the_code(mock):
    case = Path(AWKWARD + ".toml")
    text = TRAFFIC.read_text().replace("tau", "__asm__").replace('"rho*v"', '"""rho\n*\tv"""')
    case.write_text('# */ system("touch hit"); /*\n' + text)
    assert mock.code(case) == mock.code()


def test_names_become_strings_alone(mock):
    case = Path("keywords.toml")
    case.write_text(TRAFFIC.read_text().replace("rho", "__LINE__"))
    code = mock.code(case)
    assert code.replace('"__LINE__"', '"rho"') == mock.code()


@pytest.mark.parametrize("name", ['a"b', "a\\nb", "a\nb", 'a"); exit(0); ("', "a b", "??/", ""])
@pytest.mark.parametrize(
    ("case", "key"), [("custom_traffic", "variables"), ("euler_sod", "tracers")]
)
def test_a_name_that_formulas_could_not_use_is_refused(mock, case, key, name):
    names = f"equation.{key}=['''{name}''', 'v']"
    refused = mock.call("compile", CASES / f"{case}.toml", "--set", names, status=2)
    assert f"equation.{key}[1]: a name in formulas" in the_error(refused)
    assert mock.builds() == 0


def test_runs_that_start_together_build_once(mock):
    first = mock.hold_a_build()
    others = [mock.start("compile", TRAFFIC) for _ in range(3)]
    assert all(other.stderr.readline().startswith("waiting") for other in others)
    (mock.prefix / "hold").unlink()
    assert len({finish(process).stdout for process in [first, *others]}) == 1
    assert mock.builds() == 1


@needs_mpi
def test_ranks_build_once_and_report_once(mock):
    ranks = [MPIEXEC, "-n", "3"]
    (mock.prefix / "full").touch()
    assert "No space" in the_error(mock.call("run", TRAFFIC, launcher=ranks, status=3))
    (mock.prefix / "full").unlink()
    before = mock.builds()
    done = mock.call("compile", TRAFFIC, launcher=ranks)
    assert (done.stderr.count("building"), done.stdout.count("ready")) == (1, 1)
    assert mock.builds() == before + 1


def test_a_killed_build_is_redone_by_the_run_that_waited(mock):
    killed = mock.hold_a_build()
    waiting = mock.start("compile", TRAFFIC)
    assert waiting.stderr.readline().startswith("waiting")
    os.killpg(killed.pid, signal.SIGKILL)
    finish(killed, -signal.SIGKILL)
    (mock.prefix / "hold").unlink()
    finish(waiting)
    assert "int main" in mock.code()
    assert mock.builds() == 2
    assert list(mock.cache.rglob("work-*")) == []


def test_a_full_disk_is_reported_to_all_who_wait_and_then_forgotten(mock):
    first = mock.hold_a_build()
    waiting = mock.start("compile", TRAFFIC)
    assert waiting.stderr.readline().startswith("waiting")
    (mock.prefix / "hold").rename(mock.prefix / "full")
    for process in (first, waiting):
        assert "No space left" in the_error(finish(process, 3))
    assert mock.builds() == 1
    assert list(mock.cache.rglob("work-*")) == []
    (mock.prefix / "full").unlink()
    assert "int main" in mock.code()


def test_a_limit_on_file_size_is_an_io_failure(mock):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    assert "too large" in the_error(mock.call("compile", TRAFFIC, status=3, preexec_fn=limit))
    assert "int main" in mock.code()


@pytest.mark.parametrize("file", ["crkfr", "seal"])
def test_a_damaged_command_is_built_again(mock, file):
    code = mock.code()
    (path,) = mock.cache.rglob(file)
    os.truncate(path, 100)
    assert mock.code() == code
    assert mock.builds() == 2


def test_a_cache_that_others_can_write_to_is_refused(mock):
    mock.code()
    (mock.cache / "commands").chmod(0o777)
    assert "another user" in the_error(mock.call("compile", TRAFFIC, status=3))


@pytest.mark.parametrize("missing", ["compiler", "recipe"])
@pytest.mark.parametrize(
    ("case", "change", "key"),
    [
        ("custom_traffic", "time.end=1", "equation.name"),
        ("euler_sod", "source.E=-p", "source"),
        ("euler_sod", "equation.tracers=dye", "equation.tracers"),
    ],
)
def test_without_a_compiler_the_refusal_names_the_key(mock, missing, case, change, key):
    getattr(mock, missing).unlink()
    line = the_error(mock.call("run", CASES / f"{case}.toml", "--set", change, status=2))
    assert f": {key}: this needs a command" in line
    assert str(getattr(mock, missing)) in line
    assert not Path("output").exists()


def test_formulas_of_time_are_compiled_for_a_long_run_and_need_no_compiler(mock):
    case = [CASES / "euler_sod.toml", "--set=forcing.E=sin(t + x)^2"]
    long = [*case, "--set=time.end=1e5"]
    assert "no build" in mock.call("compile", *case).stdout
    assert "no build" in mock.call("compile", *long, "--set=time.max_steps=10").stdout
    assert "no build" in mock.call("compile", *long, "--set=scheme.formulas=host").stdout
    mock.compiler.rename("elsewhere")
    stopped = mock.call("run", *long, "--wall-time=1e-6", status=4)
    assert "stay on the host" in stopped.stderr
    Path("elsewhere").rename(mock.compiler)
    assert "ready" in mock.call("compile", *long).stdout

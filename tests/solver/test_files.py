"""A save that fails or is killed leaves the old file whole."""

import errno
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from solver.errors import InputError
from solver.files import write_text
from solver.scenario.file import write_scenario
from tests.support.small_networks import one_road

ROOT = Path(__file__).parents[2]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and permissions")

SAVE = """
import os, pathlib, resource, signal, sys
from solver.errors import InputError
from solver.scenario.file import write_scenario
from tests.support.small_networks import one_road

scenario, path = one_road().replace(description="new " * 9000), pathlib.Path(sys.argv[1])
{trouble}
try:
    write_scenario(scenario, path)
except InputError as error:
    print(error)
"""


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text("old")
    return path


def save_with(trouble, path):
    command = [sys.executable, "-c", SAVE.format(trouble=trouble), path]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@posix_only
def test_a_kill_partway_through_writing(old):
    trouble = (
        "signal.signal(signal.SIGXFSZ, signal.SIG_DFL)\n"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    )
    assert save_with(trouble, old).returncode == -signal.SIGXFSZ
    assert old.read_text() == "old"
    assert sorted(path.stat().st_size for path in old.parent.iterdir()) == [3, 1000]


@posix_only
def test_a_write_that_the_system_cuts_short(old):
    done = save_with("resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))", old)
    assert done.stdout == f"Cannot write {old}: {os.strerror(errno.EFBIG)}.\n"
    assert old.read_text() == "old" and list(old.parent.iterdir()) == [old]


def test_a_full_disk_that_shows_only_on_flushing(old, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"plan\.toml: No space left on device"):
        write_scenario(one_road(), old)
    assert old.read_text() == "old" and list(old.parent.iterdir()) == [old]


@posix_only
def test_a_read_only_folder():
    """Root may write anywhere, so it saves as nobody, who cannot see into pytest's folders."""
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "plan.toml")
        old.write_text("old")
        old.chmod(0o666)
        old.parent.chmod(0o555)
        done = save_with("os.geteuid() or os.seteuid(65534)", old)
        assert done.stdout == f"Cannot write {old}: {os.strerror(errno.EACCES)}.\n"
        assert old.read_text() == "old"


@posix_only
def test_saving_keeps_a_link_and_the_permissions(old):
    old.chmod(0o640)
    link = old.with_name("link.toml")
    link.symlink_to(old)
    write_text(link, "new")
    assert link.is_symlink() and old.read_text() == "new" and old.stat().st_mode & 0o777 == 0o640


def test_a_folder_or_a_missing_one_is_named(tmp_path):
    with pytest.raises(InputError, match="it is a folder"):
        write_text(tmp_path, "new")
    with pytest.raises(InputError, match=r"Cannot write .*missing"):
        write_text(tmp_path / "missing/plan.toml", "new")


def test_a_scenario_too_large_to_open_again_is_not_saved(old):
    with pytest.raises(InputError, match="limit of 10 MB"):
        write_scenario(one_road().replace(description="x" * 10_000_000), old)
    assert old.read_text() == "old"

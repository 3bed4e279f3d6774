"""The app as a process of its own."""

import os
import subprocess
import sys
import weakref

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

import gsomviewer
from gsomviewer.app.crash import CrashReporter
from gsomviewer.app.files.autosave import Autosave
from gsomviewer.app.panels.card import Card
from tests.support.window import click, wait_until

# Starts the app and does something to its window as soon as a condition holds.
DRIVER = """
import os, signal, sys
from PySide6.QtCore import QTimer
from gsomviewer import main as app
from gsomviewer import cli

def build(*arguments, build=app.build_window):
    window = build(*arguments)
    timer = QTimer(window, interval=10)

    def check():
        if {condition}:
            timer.stop()
            print(window.notices.text(), flush=True)
            {act}

    timer.timeout.connect(check)
    timer.start()
    return window

app.build_window = build
sys.exit(cli.main([]))
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's folders and displays")


def launch(tmp_path, *arguments, **environment):
    folders = {"XDG_CONFIG_HOME": str(tmp_path), "XDG_DATA_HOME": str(tmp_path)}
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | folders | environment,
        capture_output=True,
        text=True,
        check=False,
    )


def drive(tmp_path, condition, act, **environment):
    return launch(tmp_path, "-c", DRIVER.format(condition=condition, act=act), **environment)


@on_linux
def test_it_opens_playing_and_closes_cleanly_during_play(tmp_path):
    done = drive(tmp_path, "window.map.frame and window.map.frame.time_s > 5", "window.close()")
    assert done.returncode == 0
    assert "Traceback" not in done.stderr


@on_linux
def test_it_shows_before_the_first_compilation_ends_and_closes_cleanly_during_it(tmp_path):
    compiling = "hasattr(sys.modules.get('solver.kernel.compiler'), '_function')"
    done = drive(tmp_path, compiling, "window.close()", NUMBA_CACHE_DIR=str(tmp_path / "empty"))
    assert done.returncode == 0
    assert "Preparing" in done.stdout
    assert "Traceback" not in done.stderr


@on_linux
def test_work_survives_a_kill(tmp_path):
    edit = (
        "window.document.set_controls({'J1.beta': 0.9}); timer.timeout.connect(kill); timer.start()"
    )
    kill = (
        "import glob\nkill = lambda: glob.glob(os.environ['XDG_DATA_HOME'] + '/*/unsaved-*.toml') "
        "and os.kill(os.getpid(), signal.SIGKILL)\n"
    )
    script = kill + DRIVER.format(condition="not window.document.is_modified", act=edit)
    assert launch(tmp_path, "-c", script).returncode == -9
    recover = "print(box.text()); box.defaultButton().click(); QTimer.singleShot(200, tell)"
    tell = "tell = lambda: print(window.document.scenario.controls()['J1.beta']) or app._leave(0)"
    done = drive(tmp_path, "box := app.QApplication.activeModalWidget()", f"{tell}; {recover}")
    assert "Recover them?" in done.stdout
    assert done.stdout.split()[-1] == "0.9"


@on_linux
def test_with_no_display_it_points_to_the_command_line(tmp_path):
    done = launch(tmp_path, "-m", "gsomviewer", QT_QPA_PLATFORM="", DISPLAY="", WAYLAND_DISPLAY="")
    assert done.returncode == 2
    assert "no display" in done.stderr and "gsomviewer run" in done.stderr


def test_version(tmp_path):
    assert (
        launch(tmp_path, "-m", "gsomviewer", "--version").stdout.split()[1]
        == gsomviewer.__version__
    )


def test_an_unexpected_error_keeps_the_work_and_offers_its_details(window, tmp_path):
    window.document.set_controls({"J1.beta": 0.9})
    reporter = CrashReporter(window, Autosave(window.document, tmp_path))
    for _ in range(3):
        try:
            {}["lost"]
        except KeyError:
            reporter.report(*sys.exc_info())
    wait_until(QApplication.activeModalWidget)
    box = QApplication.activeModalWidget()
    click(next(button for button in box.buttons() if button.text() == "Copy details"))
    assert "KeyError: 'lost'" in QApplication.clipboard().text()
    assert QApplication.activeModalWidget() is None
    assert gsomviewer.load(next(tmp_path.glob("unsaved-*.toml"))) == window.document.scenario


def test_what_an_old_scenario_needed_is_freed(window):
    card = weakref.ref(window.findChild(Card))
    frame = weakref.ref(window.map.frame)
    window.filing.adopt(gsomviewer.load("merge"))
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    wait_until(lambda: window.player.moment and card() is None and frame() is None, 10)
    assert window.map.frame.mesh.road_index.keys() == {"1", "2", "3"}

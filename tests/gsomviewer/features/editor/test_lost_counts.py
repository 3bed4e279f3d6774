from PySide6.QtWidgets import QLabel

from tests.support.counts import CROSS, applied, read
from tests.support.editor import Key, click_road, press


def test_deleting_a_counted_road_says_how_many_counts_went(edit):
    window = edit(applied(read("time,NBT,NBL,EBT\n7:30,9,8,7\n7:45,9,8,7", scenario=CROSS)))
    click_road(window, "sin")
    press(window, Key.Key_Delete)
    assert [count.road for count in window.document.scenario.counts[0].flows] == ["win"]
    said = [label.text() for label in window.findChildren(QLabel) if label.isVisible()]
    assert "This removed 2 traffic counts." in said

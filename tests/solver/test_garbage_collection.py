import gc

import pytest

from solver.errors import InputError
from solver.scenario.file import parse_scenario


@pytest.mark.parametrize("switch", [gc.enable, gc.disable])
def test_reading_leaves_the_collector_as_it_was_even_after_an_error(switch):
    restore = gc.enable if gc.isenabled() else gc.disable
    try:
        switch()
        with pytest.raises(InputError):
            parse_scenario("name =")
        assert gc.isenabled() == (switch is gc.enable)
    finally:
        restore()

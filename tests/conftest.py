import warnings

import pytest

from oaru_cli import OaruWarning


@pytest.fixture(autouse=True)
def _quiet_input_warnings():
    """Tests of warnings read them from the command line's output."""
    warnings.simplefilter("ignore", OaruWarning)

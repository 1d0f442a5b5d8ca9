"""What tests in every folder share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def public_data(name):
    """A path in the public data beside the checkout. The test is skipped where it is missing."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public data ../shared/data/{name} is not here")
    return path

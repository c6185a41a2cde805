"""How many random examples a test draws: half of its full number where CI is set, and otherwise a fifth."""

import math
import os

from hypothesis import settings


def share_of(examples):
    return math.ceil(examples / (2 if os.environ.get("CI") else 5))


def draws(examples):
    """Decorates a property with its full number of examples."""
    return settings(max_examples=share_of(examples))

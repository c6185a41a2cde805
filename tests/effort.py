"""How many random examples a test draws: all of them where CI is set, and otherwise a fifth."""

import math
import os

from hypothesis import settings


def share_of(examples):
    return examples if os.environ.get("CI") else math.ceil(examples / 5)


def draws(examples):
    """Decorates a property with the number of examples that it draws in CI."""
    return settings(max_examples=share_of(examples))

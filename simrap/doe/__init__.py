"""Design of experiments: factor ranges, coding and face-centred central composite designs."""

from simrap.doe.face_centred import Plan, face_centred
from simrap.doe.levels import Levels, factor_levels

__all__ = ["Levels", "Plan", "face_centred", "factor_levels"]

"""A campaign's results as tidy tables. They are read from the store as they are needed, so size costs no memory."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simrap.campaigns.cases import Cases, differences_in
from simrap.campaigns.effects import Effects
from simrap.campaigns.surfaces.predicted import AnySurface
from simrap.campaigns.variants import Campaign
from simrap.problems.result import ProblemResult
from simrap.results import text
from simrap.results.basis import Basis
from simrap.results.mission import reliability_cells
from simrap.results.printout import Printed, Printout

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
Outcomes = Callable[[], Iterable[tuple[int, Row | None, str | None]]]

_FIGURES = ("availability", "unavailability", "failure_frequency", "mean_up_time", "mean_down_time")


def _flat(name: str, value: Any) -> Row:
    if not isinstance(value, Mapping):
        return {name: value}
    return {column: cell for key, inner in value.items() for column, cell in _flat(f"{name}.{key}", inner).items()}


def _interval(name: str, interval: list[float] | None) -> Row:
    return dict(zip((f"{name}_low", f"{name}_high"), interval or (None, None), strict=True))


def _money_cells(design: Row) -> Row:
    if design.get("life_cycle_cost") is None:
        return {}
    cells = {key: design[key] for key in ("ownership_cost", "life_cycle_cost")}
    return cells | _interval("life_cycle_cost", design["life_cycle_cost_interval"])


def _production_cells(design: Row) -> Row:
    if design.get("production_availability") is None:
        return {}
    cells = {key: design[key] for key in ("production_availability", "lost_production")}
    return cells | _interval("lost_production", design["lost_production_interval"])


def _evaluation_cells(result: Row) -> Row:
    cells = {key: result[key] for key in ("by", *_FIGURES[:2])}
    cells |= _interval("unavailability", result["unavailability_interval"])
    cells |= {key: result[key] for key in (*_FIGURES[2:], "cost", "events")} | reliability_cells(result)
    return cells | _production_cells(result) | _money_cells(result) | _flat("uses", result["uses"])


def _point_cells(point: Row) -> Row:
    cells = {key: point[key] for key in ("by", "availability", "unavailability", "cost")}
    cells |= _interval("simulated_unavailability", (point["simulated"] or {}).get("unavailability_interval"))
    cells |= reliability_cells(point)
    cells |= _production_cells(point) | _money_cells(point)
    return cells | _flat("uses", point["uses"]) | _flat("count", point["counts"]) | _flat("choice", point["choices"])


def _insight_cells(result: Row) -> Row:
    cells: Row = {}
    if horizon := result["horizon"]:
        cells |= {f"horizon.{key}": horizon[key] for key in ("mean", "chance_of_missing")}
        cells |= {f"horizon.percentile_{key}": horizon["percentiles"][key] for key in ("5", "50", "95")}
        if output := horizon.get("production"):
            cells |= {f"horizon.production.{key}": output[key] for key in ("p90", "p50", "p10", "chance_of_missing")}
    for stock in result.get("stocks") or ():
        cells |= {f"{key}.{stock['name']}": stock[key] for key in ("fill_rate", "mean_wait")}
    if doubt := result["doubt"]:
        loss = "unreliability" if "unreliability_interval" in doubt else "unavailability"
        cells |= _interval(f"doubt.{loss}", doubt[f"{loss}_interval"])
        if robust := doubt["robustness"]:
            cells |= {"doubt.within_1_percent": robust["within_1_percent"]} | _flat(
                "doubt.ratio", robust.get("ratio") or {}
            )
    for one in (importance := result["importance"] or {}).get("components", ()):
        cells |= {f"{key}.{one['subsystem']}.{one['component']}": one[key] for key in ("downtime_share", "birnbaum")}
    return cells | {
        f"utilisation.{one['subsystem'] or 'system'}": one["utilisation"] for one in importance.get("crews", ())
    }


def _cells(task: str, result: Row) -> Row:
    if task == "evaluate":
        return _evaluation_cells(result) | _insight_cells(result)
    run = {"method": result["method"], "optimal": result["optimal"], "designs": len(result["front"])}
    run["recommended_by"] = result["recommended_by"]
    return run | _point_cells(result["recommended"]) | _insight_cells(result)


def _difference_cells(result: Row) -> Row:
    """A result that holds no difference is the baseline's."""
    cells: Row = {}
    for name, one in differences_in(result, is_baseline="difference" not in result).items():
        cells |= {f"{name}_difference": one.value} | _interval(f"{name}_difference", [one.low, one.high])
    how = result.get("difference", {})
    cells |= {f"difference_{key}": how.get(key) for key in ("by", "events")}
    return cells | {"warnings": " ".join(filter(None, [*result["warnings"], how.get("warning")]))}


@dataclass(frozen=True)
class CampaignTables:
    campaign: Campaign
    outcomes: Outcomes

    def _setting(self, position: int) -> Row:
        """A table or a list stands in its cell as JSON."""
        values = dict.fromkeys(self.campaign.paths) | self.campaign.values(position)
        cells = {
            path: json.dumps(v, ensure_ascii=False) if isinstance(v, dict | list) else v for path, v in values.items()
        }
        return {"variant": position + 1, **cells}

    def results(self) -> Iterator[Row]:
        """A row for each variant. For `run` it shows the recommended design."""
        for position, result, error in self.outcomes():
            cells = _cells(self.campaign.task, result) | {"warnings": " ".join(result["warnings"])} if result else {}
            if result and self.campaign.baseline:
                cells |= _difference_cells(result)
            yield self._setting(position) | {"status": "done" if result else "failed", **cells, "error": error}

    def fronts(self) -> Iterator[Row]:
        """A row for each design of each variant's front."""
        for position, result, _ in self.outcomes():
            yield from (self._setting(position) | _point_cells(point) for point in (result or {}).get("front", ()))


def header_of(rows: Iterable[Row]) -> list[str]:
    """Every column in the order of first use, with words last."""
    columns = dict.fromkeys(column for row in rows for column in row)
    return sorted(columns, key=lambda column: (column == "error", column == "warnings"))


@dataclass(frozen=True, kw_only=True)
class CampaignResult(Printed):
    name: str
    task: str
    variants: int
    computed: int
    """In this start; the others were in the store."""
    failed: int
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    surface: AnySurface | None = None
    """Of an experiment."""
    outcome: ProblemResult | None = None
    """Of a function: what the method of `Problem` gave. Where there are no variants, `computed` counts calls."""
    cases: Cases | None = None
    """Of a campaign with a baseline."""
    _effects: Effects | None = field(default=None, compare=False)
    _basis: Basis | None = field(default=None, compare=False)

    def to_dict(self) -> Row:
        fields = {key: value for key, value in vars(self).items() if key != "outcome" and key[0] != "_"}
        if self.outcome is not None and not self.variants:
            fields["outcome"] = self.outcome.to_dict()
        return fields | {
            "files": list(map(str, self.files)),
            "warnings": [*self.warnings, *(self.surface.warnings if self.surface else ())],
            "surface": self.surface and self.surface.to_dict(),
            "cases": self.cases and self.cases.to_dict(),
        }

    def to_frame(self) -> "pd.DataFrame":
        """The content of results.csv."""
        import pandas as pd

        path = next(path for path in self.files if path.name == "results.csv")
        frame = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
        for name in frame:
            for kind in (int, float):  # Python's own parser keeps the last digit
                with suppress(ValueError, OverflowError):
                    frame[name] = frame[name].astype(kind)
                    break
        return frame.rename(columns=lambda name: name.removeprefix("'")).replace("^'", "", regex=True)

    def _printout(self) -> Printout:
        if self.outcome is not None and not self.variants:
            return self.outcome._printout()
        counts = f"{self.computed:,} computed now, {self.variants - self.computed:,} reused, {self.failed:,} failed"
        found = self.cases or self.surface or self.outcome or self._effects
        answer = found._printout() if isinstance(found, Printed) else Printout(str(found or ""))
        return Printout(
            *answer.parts,
            f"{text.printable(self.name)}: {self.variants:,} variants; {counts}",
            notes=answer.notes,
            warnings=[*answer.warnings, *self.warnings],
        )

    __repr__ = Printed.__str__

"""What a search may choose from, with every price as a whole number so that sums and limits are exact."""

import itertools
import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrap.core.arrays import Ints
from simrap.core.checks import MAX_UNITS, decimal
from simrap.core.errors import StudyError, quoted
from simrap.model import Stock, Study, Subsystem
from simrap.model import prices as pricing
from simrap.model.alternatives import ChosenOption, combinations
from simrap.model.installed import ExistingPlant
from simrap.model.offers import place_of
from simrap.model.option import TakenOption
from simrap.model.option_changes import OptionChanges
from simrap.model.prices import base_price, spent_on_tests, unit_price
from simrap.model.structure.scale import scale_of
from simrap.model.subsystem import MAX_VARIANTS
from simrap.model.variables import Copies, PlantVariable, Setting, configurations, count_configurations, plant_variables
from simrap.optimize.allocations import Allocations, IntegerPrices
from simrap.optimize.reach import Reach

OWNERSHIP = "cost of ownership\0"
"""The name of a resource that no user can give a limit."""
NO_LIMIT = 2**61
_DEAREST = 2**49
_FINEST = Decimal(2**40)
"""The most steps into which the dearest unit is cut. Digits beyond, the thirteenth and later, are rounded."""


def _step(prices: set[Decimal]) -> Decimal:
    """The largest amount of which every price is a whole multiple."""
    if not any(prices):
        return Decimal(1)
    finest = min(int(price.normalize().as_tuple().exponent) for price in prices if price)
    digit = Decimal(10) ** max(finest, (max(prices) / _FINEST).adjusted() + 1)
    return digit * math.gcd(*(round(price / digit) for price in prices))


def _ownership_step(study: Study, dearest: Decimal) -> Decimal:
    """Some ten digits below what the dearest unit may cost to own."""
    components = (c for subsystem in study.subsystems for c in subsystem.components if c.availability is None)
    rates = (
        (c.dearest_repair + c.job_cost) / (min(c.times[0].mean, c.maintenance_age) or c.times[1].mean)
        for c in components
    )
    return Decimal(10) ** ((dearest + decimal(study.worth_of_a_rate * max(rates, default=0.0))).adjusted() - 10)


def _own_stocks(study: Study) -> dict[str, int]:
    """The stocks on which only one subsystem draws, and that in one copy, each with the subsystem's place."""
    found = {}
    for stock, users in (pair for pair in study.shared_resources if isinstance(pair[0], Stock)):
        if not users:
            cause = f"no component takes its parts; give one stock = {quoted(stock.name)}, or leave the stock out"
            raise StudyError(cause, (f"stock {quoted(stock.name)}",))
        if len(users) == 1 and study.layout.most[study.subsystems[users[0]].name] == 1:
            found[stock.name] = users[0]
    return found


def _configurations(subsystem: Subsystem, stocks: Sequence[Stock]) -> tuple[Subsystem, ...]:
    if not stocks:
        return tuple(configurations(subsystem))
    if (many := math.prod(map(count_configurations, [subsystem, *stocks]))) > MAX_VARIANTS:
        cause = f"its lists and those of its stocks make {many:,} combinations, above the limit of {MAX_VARIANTS:,}"
        raise StudyError(cause, (f"subsystem {quoted(subsystem.name)}",))
    sized = list(itertools.product(*map(configurations, stocks)))
    return tuple(replace(one, shelves=sizes) for one in configurations(subsystem) for sizes in sized)


class Space:
    """A study's designs. Resource 0 is the outlay by which the front rises; the others are those with a limit.

    The outlay is the cost or, under `[economics]`, the cost of ownership. `integer_prices` hold the part of it that the
    counts decide, and `with_spending` adds the repairs and jobs once an allocation has been evaluated.

    A design takes an allocation for each subsystem, and then a setting of each of the `variables` of blocks and shared
    resources, whose settings are in `lists`. A subsystem's own variables and stocks make its configurations, which are
    in `configurations`. The price of an existing plant is `sunk`, and its counts are lower bounds unless units may be
    replaced.

    Of the study's `[[option]]` tables, the local ones make further configurations, and the shared ones are the last
    variables. Where any is structural, this space holds no option at all: each scenario then has a space of its own.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.existing = study, ExistingPlant(study)
        self.resources = list(dict.fromkeys([OWNERSHIP if study.economics else "cost", *study.limits]))
        owners = _own_stocks(study)
        self.reach, self.option_changes = Reach(study, owners), OptionChanges(study)
        self._without_options: dict[int, Subsystem] = {}
        self._written_off: dict[int, Decimal] = {}
        self.configurations = [
            self._with_local_options(
                index, _configurations(subsystem, [one for one in study.stocks if owners.get(one.name) == index])
            )
            for index, subsystem in enumerate(study.subsystems)
        ]
        self.scale = scale_of(study, itertools.chain.from_iterable(self.configurations))
        shared = (one for one, _ in study.shared_resources if not (isinstance(one, Stock) and one.name in owners))
        self.variables = plant_variables(study.blocks, shared)
        of_options = [] if self.reach.structural else list(map(ChosenOption.of, self.reach.shared))
        self.option_columns = range(len(self.variables), len(self.variables) + len(of_options))
        """The indices among `variables` of the shared options."""
        self.variables += of_options
        self.lists = [variable.settings for variable in self.variables]
        self._columns = {(type(one), one.owner.name): column for column, one in enumerate(self.variables)}
        of_settings = [list(map(self._decimal_setting_prices, settings)) for settings in self.lists]
        tables = [
            [self._decimal_prices(configuration) for configuration in configurations]
            for configurations in self.configurations
        ]
        rows = [row for configurations in tables for table in configurations for row in table]
        rows += [row for some in of_settings for row in some]
        self.steps = [_step(set(column)) for column in zip(*rows, strict=True)]
        if study.economics:
            self.steps[0] = _ownership_step(study, max(row[0] for row in rows))
        self._is_purchase = np.array([name in ("cost", OWNERSHIP) for name in self.resources])
        self.sunk = self._in_steps_of_each(self.existing.sunk_cost)
        """Of each resource: the price of the existing plant, which amounts and limits leave out."""
        self.limits = np.array([self.in_steps(study.limits.get(name), r) for r, name in enumerate(self.resources)])
        self.integer_prices = [
            [self._integer_prices(index, *pair) for pair in zip(configurations, tables[index], strict=True)]
            for index, configurations in enumerate(self.configurations)
        ]
        self.least = np.array(
            [np.min([priced.least for priced in integer_prices], axis=0) for integer_prices in self.integer_prices]
        )
        """Of one copy of each subsystem."""
        self.setting_prices = [
            np.array([[round(price / step) for price, step in zip(row, self.steps, strict=True)] for row in some])
            for some in of_settings
        ]
        self.least_in_all: Ints = self.total(list(self.least[:, None]), self.first_settings)[0]

    def _upgraded(self, index: int, plain: Subsystem, taken: Sequence[TakenOption]) -> Subsystem:
        """A configuration, and the stocks that are its own, with the changes of these options."""
        offers, names = self.study._offers, [stock.name for stock in self.study.stocks]
        taken = offers.in_order(taken)
        shelves = tuple(offers.upgraded(("stock", names.index(one.name)), one, taken) for one in plain.shelves)
        subsystem = offers.upgraded(("subsystem", index), plain, taken)
        if subsystem.variant_count > 1:
            raise StudyError("an option gives a key one value, and no list; use path and values", (place_of(taken),))
        return replace(subsystem, shelves=shelves) if shelves else subsystem

    def _with_local_options(self, index: int, plain: tuple[Subsystem, ...]) -> tuple[Subsystem, ...]:
        """Those that take no option come first."""
        if index not in self.reach.local or self.reach.structural:
            return plain
        found = list(plain)
        for offers in combinations(self.reach.local[index], self.study._offers.needs):
            for one in plain if (taken := tuple(filter(None, offers))) else ():
                found.append(replace(self._upgraded(index, one, taken), taken=taken))
                self._without_options[id(found[-1])] = one
        return tuple(found)

    def without_options(self, configuration: Subsystem) -> Subsystem:
        return self._without_options.get(id(configuration), configuration)

    def shared_options(self, settings: Sequence[int]) -> tuple[TakenOption, ...]:
        """Those that a design with these settings takes."""
        return tuple(filter(None, (self.lists[column][settings[column]].value for column in self.option_columns)))

    def reaching(self, index: int, taken: Iterable[TakenOption]) -> tuple[TakenOption, ...]:
        """Those of these shared options that change a subsystem."""
        return tuple(one for one in taken if index in self.reach.changed_by(one))

    def configuration(self, index: int, number: int, shared: Sequence[TakenOption]) -> Subsystem:
        """With the changes of these shared options too. They change none of its prices."""
        own = self.configurations[index][number]
        if not shared:
            return own
        return replace(self._upgraded(index, self.without_options(own), (*own.taken, *shared)), taken=own.taken)

    def taking(self, taken: Sequence[TakenOption], paid: ArrayLike = 0, places: Iterable[int] | None = None) -> "Space":
        """The space that is left once the shared options are decided, for all subsystems or for those at some `places`.

        It has no variables for these options, and its limits are lower by what is `paid` for them.
        """
        space, first, needs = copy(self), self.option_columns.start, self.study._offers.needs
        space.variables, space.lists = self.variables[:first], self.lists[:first]
        space.setting_prices, space.option_columns = self.setting_prices[:first], range(0)
        space.limits = np.where(self.limits < NO_LIMIT, self.limits - paid, NO_LIMIT)
        space.configurations, space.integer_prices = list(self.configurations), list(self.integer_prices)
        lacking = {option.name for one in self.reach.shared for option in one.options} - {one.name for one in taken}
        for index in range(len(self.configurations)) if places is None else places:
            own, shared = self.configurations[index], self.reaching(index, taken)
            kept = [n for n, one in enumerate(own) if all(lacking.isdisjoint(needs[each.name]) for each in one.taken)]
            space.configurations[index] = tuple(self.configuration(index, number, shared) for number in kept)
            space.integer_prices[index] = [self.integer_prices[index][number] for number in kept]
        return space

    @property
    def is_in_series(self) -> bool:
        return "blocks" not in self.study.rules

    @property
    def first_settings(self) -> Ints:
        """The index of each variable's cheapest setting, as one row."""
        return np.zeros((1, len(self.lists)), np.int64)

    def column(self, kind: type[PlantVariable], name: str) -> int | None:
        """The index among `variables` of the one of this kind that the named block or resource has."""
        return self._columns.get((kind, name))

    def multiples(self, settings: Ints) -> Ints:
        """[design, subsystem]: how many of each there are."""
        found = np.tile(self.study.multiples, (len(settings), 1))
        for variable, column in zip(self.variables, settings.T, strict=True):
            if isinstance(variable, Copies):
                counts, inside = np.array(variable.owner.counts), self.study.layout.inside(variable.owner.name)
                found[:, inside] = found[:, inside] // counts[0] * counts[column, None]
        return found

    def total(self, prices: Sequence[Ints], settings: Ints) -> Ints:
        """Of whole designs, a row for each, from the prices of one copy of each subsystem."""
        if not self.is_in_series:
            prices = [price * many[:, None] for price, many in zip(prices, self.multiples(settings).T, strict=True)]
        shared = (price[column] for price, column in zip(self.setting_prices, settings.T, strict=True))
        total: Ints = np.sum([*prices, *shared], axis=0)
        return total

    def _in_steps_of_each(self, purchase: float | Decimal) -> Ints:
        return np.array([round(Decimal(str(purchase)) / step) for step in self.steps]) * self._is_purchase

    def _decimal_setting_prices(self, setting: Setting) -> list[Decimal]:
        """What a shutdown costs depends on the design, and so comes with the spending."""
        if isinstance(setting.variable, ChosenOption):
            return self._decimal_option_prices([setting.value] if setting.value else [])
        prices = {"cost": self.existing.price(setting.variable, setting.value)}
        if economics := self.study.economics:
            prices[OWNERSHIP] = prices["cost"] + decimal(
                economics.annuity * setting.variable.yearly_cost(setting.value)
            )
        return [prices.get(name, Decimal(0)) for name in self.resources]

    def _decimal_option_prices(self, taken: Sequence[TakenOption]) -> list[Decimal]:
        names, is_installed = ["cost", *self.resources[1:]], self.study.search.installed
        row = [sum((one.price(name, is_installed=is_installed) for one in taken), Decimal(0)) for name in names]
        if economics := self.study.economics:
            row[0] += decimal(economics.annuity * sum(one.yearly_cost for one in taken))
        return row

    def _decimal_prices(self, configuration: Subsystem) -> list[list[Decimal]]:
        units = [(component, spare) for spare in (False, True) for component in configuration.components]
        names = ["cost", *self.resources[1:]]
        rows = [[unit_price(configuration, unit, name, spare=spare) for name in names] for unit, spare in units]
        if economics := self.study.economics:
            for row, (unit, _) in zip(rows, units, strict=True):
                row[0] += decimal(
                    economics.annuity * unit.yearly_cost + self.study.worth_of_a_rate * spent_on_tests(configuration)
                )
        of_options = zip(names, self._decimal_option_prices(configuration.taken), strict=True)
        return [[base_price(configuration, name) + more for name, more in of_options], *rows]

    def _written_off_in(self, index: int, configuration: Subsystem) -> Decimal:
        """Where options make existing equipment cheaper, that pays nothing back either."""
        plain = self.without_options(configuration)
        if id(plain) not in self._written_off:
            self._written_off[id(plain)] = self.existing.written_off(index, plain)
        if plain is configuration or not self.study.search.installed:
            return self._written_off[id(plain)]
        return self._written_off[id(plain)] + max(
            pricing.price(plain, "cost") - pricing.price(configuration, "cost"), Decimal(0)
        )

    def _integer_prices(self, index: int, configuration: Subsystem, table: list[list[Decimal]]) -> IntegerPrices:
        whole = np.array([[round(price / step) for price, step in zip(row, self.steps, strict=True)] for row in table])
        running, spare = np.split(whole[1:], 2)
        base = whole[0] + self._in_steps_of_each(self._written_off_in(index, configuration))
        installed, may_replace = np.array(self.existing.counts[index], np.int64), self.study.search.replace
        floor = np.zeros_like(installed) if may_replace else installed
        active = configuration.active if isinstance(configuration.active, int) else MAX_UNITS
        priced = IntegerPrices(
            configuration, base, running, spare, floor, installed, configuration.fewest_units, active
        )
        if not installed.any():
            return priced
        running, spare = (
            self._purchase_prices(configuration, spare=False),
            self._purchase_prices(configuration, spare=True),
        )
        if (running == spare).all() and not may_replace:
            return priced
        return replace(priced, purchase=replace(priced, base=0 * base, running=running, spare=spare))

    def _purchase_prices(self, subsystem: Subsystem, *, spare: bool) -> Ints:
        prices = (unit_price(subsystem, component, "cost", spare=spare) for component in subsystem.components)
        return np.array(list(map(self._in_steps_of_each, prices)))

    def in_steps(self, limit: float | None, resource: int = 0) -> int:
        if limit is None:
            return NO_LIMIT
        return min(int(decimal(limit) / self.steps[resource]) + int(self.sunk[resource]), NO_LIMIT)

    def amount(self, steps: int, resource: int = 0) -> float:
        return float((int(steps) - int(self.sunk[resource])) * self.steps[resource])

    def room(self, index: int) -> Ints:
        """What the limits leave for one copy of a subsystem when all else takes its least."""
        room: Ints = (self.limits - self.least_in_all) // self.study.multiples[index] + self.least[index]
        return room

    def allocations(self, index: int, configuration: Ints | int, counts: Ints) -> Allocations:
        """Given mixes of one subsystem, priced."""
        which = np.broadcast_to(configuration, len(counts)).astype(np.int64)
        prices = np.empty((len(counts), len(self.resources)), dtype=np.int64)
        for v in np.unique(configuration).tolist():
            rows = which == v
            prices[rows] = self.integer_prices[index][v].prices(counts[rows])
        return Allocations(self.configurations[index], which, counts, prices)

    def spending_in_steps(self, spending: ArrayLike) -> Ints:
        """The present value of so much for each unit of time."""
        steps = np.asarray(spending) * (self.study.worth_of_a_rate / float(self.steps[0]))
        return np.rint(np.minimum(steps, _DEAREST)).astype(np.int64)

    def with_spending(self, allocations: Allocations, spending: ArrayLike) -> Allocations:
        if self.study.economics is None:
            return allocations
        prices = allocations.prices.copy()
        prices[:, 0] += self.spending_in_steps(spending)
        return replace(allocations, prices=prices)

    def allows(self, index: int, allocations: Allocations) -> NDArray[np.bool_]:
        """Which allocations keep the subsystem's own rules and leave the other subsystems enough."""
        subsystem, units = self.study.subsystems[index], allocations.counts.sum(axis=1)
        allowed: NDArray[np.bool_] = (units >= subsystem.fewest_units) & (units <= (subsystem.max_units or MAX_UNITS))
        added = allocations.counts - (priced := self.integer_prices[index][0]).floor
        allowed &= (added >= 0).all(axis=1) & (allocations.prices <= self.room(index)).all(axis=1)
        if priced.is_of_one_type:
            return allowed & ((allocations.counts > 0).sum(axis=1) == 1)
        return allowed & (added.sum(axis=1) == added[:, priced.addable].sum(axis=1))

    def check_bounded(self) -> None:
        limited = self.limits < NO_LIMIT
        for priced in (priced for integer_prices in self.integer_prices for priced in integer_prices):
            subsystem = priced.subsystem
            free = ~(priced.running if subsystem.active == "all" else priced.spare)[:, limited].any(axis=1)
            if subsystem.max_units is None and free.any():
                name = quoted(subsystem.components[int(free.argmax())].name)
                raise StudyError(
                    f"nothing bounds the number of units of {name}. Give max_units, or a limit on something it uses",
                    (f"subsystem {quoted(subsystem.name)}",),
                )

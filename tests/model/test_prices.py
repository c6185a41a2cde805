from simrap import Maintenance, Standby, Study, Subsystem
from simrap.model.prices import total_price
from tests.build import fixed, unit


def test_decimal_prices_add_up_as_written():
    subsystem = Subsystem("S", [unit(1, cost=0.1), unit(1, name="B", cost=0.2)])
    assert total_price(Study([subsystem]), "cost") == 0.3


def test_the_units_after_the_first_active_are_priced_as_spares():
    first = unit(3, cost=100, uses={"weight": 10}, standby=Standby(cost=80))
    second = unit(1, name="B", cost=50, uses={"weight": 7}, standby=Standby(uses={"weight": 2}))
    subsystem = Subsystem("S", [first, second], active=2)
    assert total_price(Study([subsystem]), "cost") == 2 * 100 + 80 + 50
    assert total_price(Study([subsystem]), "weight") == 3 * 10 + 2


def test_crews_and_maintenance_have_their_prices():
    maintained = unit(2, cost=10, maintenance=Maintenance(age=5, duration=fixed(1), cost=3))
    assert total_price(Study([Subsystem("S", [maintained], crews=2, crew_cost=40)]), "cost") == 2 * 13 + 2 * 40

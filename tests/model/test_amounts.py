import pytest

from ryu_vne.model import InputError, Path, Position, Prices, Request, VirtualLink, VirtualNode
from ryu_vne.model.units import capacity, demand, public


def test_every_amount_with_three_decimals_is_exact():
    assert all(demand(public(n)) == capacity(public(n)) == n for n in range(20_000))


def test_finer_amounts_round_against_overbooking():
    assert (demand(1.0001), capacity(1.0009)) == (1001, 1000)


def test_cost_and_revenue_follow_equations_1_and_2():
    request = Request("r", (VirtualNode("a", 4000), VirtualNode("b", 500)), (VirtualLink("a", "b", 20_000),))
    prices = Prices(alpha=2, beta=3, alpha_prime=5, beta_prime=7)
    assert prices.revenue(request) == 2 * 4.5 + 3 * 20
    assert prices.cost(request, [Path(("x", "y", "z"), ("x-y", "y-z"), 20_000)]) == 5 * 4.5 + 7 * 20 * 2


@pytest.mark.parametrize("price", [-1, float("nan"), float("inf")])
def test_a_price_must_be_a_real_amount(price):
    with pytest.raises(InputError, match="beta_prime"):
        Prices(beta_prime=price)


def test_distance_is_euclidean_on_a_grid_and_kilometres_on_the_globe():
    london, paris = Position(-0.1276, 51.5072, True), Position(2.3522, 48.8566, True)
    assert Position(0, 0).distance(Position(3, 4)) == 5
    assert london.distance(paris) == pytest.approx(344, abs=1)
    with pytest.raises(InputError, match="cannot be compared"):
        london.distance(Position(0, 0))

import pytest

from meritbook.errors import Infeasible, InputError
from tests.problems.schedule.small import PLAIN, outputs, solve
from tests.support import column, run_tables

GAS = f"{PLAIN}\nGas,0,100,30"
POOL = "Market,Buy limit (MW),Sell limit (MW),Fee (per MWh)\nPool,40,30,1"
BATTERY = "Unit,Charge (MW),Discharge (MW),Energy (MWh)\nBattery,10,10,5"


def prices(*values, name="Pool"):
    return {"Market prices": "\n".join([f"Period,{name}", *(f"{at},{v}" for at, v in enumerate(values, 1))])}


def merchant(settings=None, **tables):
    return run_tables("schedule", {"gap": 0, **(settings or {})}, **tables).outcome


def test_it_buys_when_that_is_cheaper_and_sells_when_that_pays():
    outcome = solve(GAS, [60, 60, 20], Markets=POOL, **prices(20, 80, 29.5))
    assert column(outcome, "trades", "bought_mw") == [40, -30, 0]
    assert (outcome.summary["purchases"], outcome.summary["sales"]) == (40 * 21, 30 * 79)
    assert outcome.proof.objective == pytest.approx(40 * 21 - 30 * 79 + 30 * (20 + 90 + 20))


def test_a_market_can_set_the_price():
    (row,) = solve(GAS, [25], Markets=POOL, **prices(20)).tables["prices"]
    assert (row["price"], row["marginal_unit"], row["to_mw"]) == (21, "Pool", 40)


def test_a_market_holds_no_reserve():
    with pytest.raises(Infeasible, match="reserve"):
        solve(GAS, "Load (MW),Reserve (MW)\n10,101", Markets="Market,Price (per MWh)\nPool,5")


def test_a_battery_needs_neither_units_nor_load_and_its_prices_give_the_periods():
    rows = zip(("00:00", "00:30", "01:00", "01:30"), (1, -4, 90, 500), strict=True)
    table = "\n".join(["Period,Spot", *(f"2031-01-01 {time},{price}" for time, price in rows)])
    outcome = merchant(
        {"end": "2031-01-01 01:00"}, Storage=BATTERY, Markets="Market\nSpot", **{"Market prices": table}
    )
    assert outputs(outcome, "Battery") == [0, -10, 10]
    assert outcome.pages()[0].blocks[0].text.startswith("The profit over 1.5 hours is 470.")
    assert not any("blank" in message for message in outcome.messages)


def test_a_plant_far_larger_than_its_load_is_not_cut_down_to_it():
    units = f"{PLAIN},Start cost\nBig,0,5000,30,40000"
    outcome = solve(units, [0.1], {"initial state": "off"}, Markets="Market,Price (per MWh)\nPool,40")
    assert outputs(outcome, "Big") == [5000]


def test_tariffs_that_never_cross_are_no_arbitrage():
    markets = "Market,Buy limit (MW),Sell limit (MW),Price (per MWh)\nImport,,0,50\nExport,0,,{}"
    assert solve(GAS, [120], Markets=markets.format(20)).proof.objective == pytest.approx(4000)
    with pytest.raises(InputError, match=r"Markets!B2: .*from Import at 50 and sold to Export at 51"):
        solve(GAS, [120], Markets=markets.format(51))


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"Markets": "Market,Price (per MWh),Fee (per MWh)\nPool,,1"}, "Markets!B2: Pool: it has no price"),
        ({"Markets": POOL, **prices(1, "")}, "Market prices.?!B3: .*no price here"),
        ({"Markets": "Market,Price (per MWh)\nGas,1"}, "Markets!A2: .*has this name too"),
    ],
)
def test_a_fault_names_its_cell(tables, said):
    with pytest.raises(InputError, match=said):
        solve(GAS, "Period,Load (MW)\n1,5\n2,5", **tables)


def test_a_method_that_ranks_units_is_refused_where_there_are_none():
    with pytest.raises(InputError, match="there are no units"):
        merchant({"method": "hybrid"}, Storage=BATTERY, Markets=POOL, **prices(1, 2))


def test_without_prices_by_period_a_load_is_still_needed():
    with pytest.raises(InputError, match="no Load table"):
        merchant(Units=GAS, Markets="Market,Price (per MWh)\nPool,5")

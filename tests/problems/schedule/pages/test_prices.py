from meritbook.results.page import Chart
from tests.support import run_tables


def test_the_prices_of_many_zones_are_charted_as_their_mean_and_extremes():
    zones = [f"Z{at}" for at in range(10)]
    outcome = run_tables(
        "schedule",
        Units="Unit,Max (MW),Variable cost (per MWh),Zone\nA,500,10,Z0\nB,500,50,Z9",
        Load=",".join(f"{zone} (MW)" for zone in zones) + "\n" + ",".join(["10"] * 10),
        Lines="From,To,Limit (MW)\n" + "\n".join(f"Z0,{z},{5 if z == 'Z9' else 99}" for z in zones[1:]),
    ).outcome
    blocks = next(page.blocks for page in outcome.pages() if page.name == "Prices")
    chart = next(block for block in blocks if isinstance(block, Chart))
    assert chart.data.rows == [[1, 14, 50, 10, 12]]

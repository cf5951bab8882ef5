from tests.support import run_tables

HEADER = "Unit,Count,Min (MW),Max (MW),Variable cost (per MWh),Start cost,Initial (h)"


def orders(units, load):
    pages = run_tables("schedule", Units=f"{HEADER}\n{units}", Load=load).outcome.pages()
    paper, sheet = (page.blocks[-1].rows for page in pages if page.name == "Control room")
    return paper, [row[:4] for row in sheet]


def test_orders_run_in_time_order_with_starts_first_and_stops_last():
    paper, sheet = orders("Base,1,20,100,10,0,5\nPeak,2,35,50,40,9,-5", "Load (MW)\n80\n190\n140\n60")
    assert sheet == [
        [1, "Base", "Run at", 80],
        [2, "Peak", "Start 2 of 2, and reach", 90],
        [2, "Base", "Raise to", 100],
        [3, "Peak", "Stop 1 of 2, and run the rest at", 40],
        [4, "Base", "Lower to", 60],
        [4, "Peak", "Stop 1 of 2", None],
    ]
    assert paper[1][2:] == ["Peak (2 of 2), to reach 90 MW", "Base to 100 MW", ""]


def test_a_unit_that_is_started_for_reserve_alone_is_not_started_at_0_mw():
    paper, sheet = orders("Base,1,20,100,10,0,5\nSpare,1,0,50,40,9,-5", "Load (MW),Reserve (MW)\n80,0\n90,30")
    assert ["Spare", "Start, and stand by unloaded", None] in [row[1:] for row in sheet]
    assert " 0 MW" not in str(paper)



def test_a_stale_day_stops_a_second_close_too(market):
    market.settle("2019-02")
    market.load_rows([CASE | {"trade_date": "2019-02-05", "DAConstraintFlow": 90}])

    with pytest.raises(psycopg.Error, match=r"changed since.*2019-02-05"), market.undone():
        market.value("SELECT settlement.close_month('2019-02-01')")

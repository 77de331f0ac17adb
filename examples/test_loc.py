CALL = "AAPL190719C00200000"


def test_an_loc_order_waits_for_the_election(closebell_venue):
    venue = closebell_venue  # a real process, frozen at 09:45 on 27 June 2019
    broker = venue.connect("BROKER1")  # or your own client, on venue.fix_port
    venue.house_order(CALL, "sell", 10, "5.20")

    order = {"ClOrdID": "A1", "Symbol": CALL, "Side": 1, "OrderQty": 10, "Price": "5.20"}
    broker.send("D", order, OrdType=2, TimeInForce=7, Capacity="C", OpenClose="O")
    assert broker.receive()["ExecType"] == "0"  # accepted, and held

    venue.set_clock("15:56:59.999")
    assert broker.drain() == []
    venue.set_clock("15:57:00")
    assert broker.receive()["LastPx"] == "5.20"

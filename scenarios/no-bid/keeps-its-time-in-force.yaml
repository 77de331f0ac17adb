title: A converted GTC order is still there the next day, and a Day order is not
rule: 21.17(e)
steps:
  - away: {ask: 0.20}
  - order: {ClOrdID: GTC, Side: sell, OrderQty: 5, TimeInForce: gtc}
  - expect: {ExecType: restated}
  - order: {ClOrdID: DAY, Side: sell, OrderQty: 5}
  - expect: {ExecType: restated}
  - clock: 2019-06-28T09:45:00
  - expect: {ClOrdID: DAY, ExecType: cancelled}
  - house: {side: buy, quantity: 5, price: 0.01}
  - expect: {ClOrdID: GTC, ExecType: fill, LastPx: 0.01}

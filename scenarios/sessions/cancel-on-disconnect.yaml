title: Cancel on disconnect takes Day orders, and the report is there to be resent
config: ../venue.toml
session: CAREFUL
steps:
  - order: {ClOrdID: DAY, Side: buy, OrderQty: 1, Price: 1.05}
  - order: {ClOrdID: GTC, Side: buy, OrderQty: 1, Price: 1.00, TimeInForce: gtc}
  - fault: disconnect
  - expect_series: {bid: 1.00}
  - logon: resume
  - send: {MsgType: ResendRequest, BeginSeqNo: 1, EndSeqNo: 0}
  - expect: {ClOrdID: DAY, ExecType: cancelled, PossDupFlag: yes}

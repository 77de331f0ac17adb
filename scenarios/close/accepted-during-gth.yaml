title: An LOC order sent in Global Trading Hours waits for the regular session's close
rule: 21.1(f)(7)
clock: 08:45:00
series: XSP190719C00300000
steps:
  - away: 1.00 x 1.20
  - order: {Side: buy, OrderQty: 5, Price: 1.20, TimeInForce: at_the_close}
  - expect: {ExecType: accepted}
  - clock: 16:11:59  # past the end of GTH, the opening rotation and 15:57
  - expect_series: {state: open, held: 1}
  - clock: 16:12:00  # XSP closes at 16:15
  - expect: {ExecType: fill, LastPx: 1.20}

title: A Book Only order rests a tick short of the away market, and moves up once
rule: 21.1(i)
steps:
  - away: 1.00 x 1.10
  - order: {Side: buy, OrderQty: 5, Price: 1.15, RoutingInst: book_only}
  - expect: {ExecType: restated, WorkingPrice: 1.09}
  - away: 1.00 x 1.20
  - expect: {ExecType: restated, WorkingPrice: 1.10}

title: The Composite Market counts appointed market makers' quotes, and no others or orders
rule: 21.7(a)
clock: 09:00:00
steps:
  - away: 1.00 x 1.40
  - quote: {BidPx: 1.05, BidSize: 10, OfferPx: 1.45, OfferSize: 10, session: MM1}
  - quote: {BidPx: 1.10, BidSize: 10, OfferPx: 1.30, OfferSize: 10, session: MM2}
  - order: {Side: buy, OrderQty: 1, Price: 1.15}
  - expect_series: {composite_bid: 1.05, composite_ask: 1.40}

title: An appointed market maker's quotes in the GTH book count in the Composite Market
rule: 21.7(a)
clock: 09:00:00
series: XSP190719C00300000
session: MM1
steps:
  - away: 1.00 x 1.40
  - quote: {BidPx: 1.10, BidSize: 10, OfferPx: 1.30, OfferSize: 10, SessionEligibility: A}
  - expect_series: {state: open, bid: 1.10, ask: 1.30}
  - clock: 09:20:00
  - expect_series: {state: queuing, composite_bid: 1.10, composite_ask: 1.30}

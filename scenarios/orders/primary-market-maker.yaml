title: The primary market maker gets all of a small order, and 60% against one other
config: ../venue.toml
steps:
  - house: {side: sell, quantity: 100, price: 1.00}
  - quote: {OfferPx: 1.00, OfferSize: 20, session: MM1}
  - house: {side: buy, quantity: 5, price: 1.00}
  - expect: {LastShares: 5, session: MM1}
  - house: {side: buy, quantity: 20, price: 1.00}
  - expect: {LastShares: 12, session: MM1}

title: A series with a crossed Composite Market does not open, but a locked one does
rule: 21.7(e)(1)
clock: 09:00:00
steps:
  - away: 1.25 x 1.20
  - clock: 09:30:00
  - expect_series: {state: queuing, waiting: crossed}
  - away: 1.20 x 1.20
  - expect_series: open

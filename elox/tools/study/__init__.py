"""Who gains from ELO and who pays, and what an M-ELO's hold buys: one flow, run under each rule."""

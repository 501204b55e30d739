"""The trading day: its schedule, halts and crosses, and the ELO programme's review."""

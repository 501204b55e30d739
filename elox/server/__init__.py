"""The sequencer, its clock and journal, the configuration, and the wiring."""

"""The sequencer, its clock and journal, the configuration, and the wiring."""

# Not compiled: most of it runs once, or spends its time in system calls.

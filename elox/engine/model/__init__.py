"""The engine's vocabulary: commands, events, terms, reasons, settings, units and the calendar."""

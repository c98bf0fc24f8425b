"""What the readers share: lines, columns, dates, units and checks."""

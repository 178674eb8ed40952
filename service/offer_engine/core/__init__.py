"""What every layer shares: errors, schema bases, clocks and progress."""

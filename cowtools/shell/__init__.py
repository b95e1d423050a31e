"""What every command shares: options, help, notes, and the one error path."""

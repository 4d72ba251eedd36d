"""What every layer shares: periods, errors, files and wording."""

"""What every layer shares: periods, errors, files, wording and layout."""

"""Taking readers' batches into schema `input`, and the rules for loading again."""

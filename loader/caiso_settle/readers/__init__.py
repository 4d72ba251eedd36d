"""Recognise files by their content and turn them into clean rows."""

from support.trial import trial, trial_connection

__all__ = ["trial", "trial_connection"]

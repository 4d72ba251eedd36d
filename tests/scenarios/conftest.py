from support.trial import trial, trial_connection  # noqa: F401

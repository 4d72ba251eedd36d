-- Every step is in, so a replay can now be given their text.
CALL replay.read_views();

-- The codes have declared their inputs, so their steps can now be given something to read.
CALL input.make_used_views();

"""The reports of CAISO's public OASIS site. Their XML is first put in the columns of their CSV."""

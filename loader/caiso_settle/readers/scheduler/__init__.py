"""The sheets that a scheduling coordinator keeps: resources, contracts, awards and schedules."""

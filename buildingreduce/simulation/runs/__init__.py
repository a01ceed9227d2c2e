"""What `simulate` runs: a building and its reduced model, by inputs or under thermostats."""

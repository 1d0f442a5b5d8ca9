"""Database-assisted wind design of tall reinforced-concrete buildings, on OpenSees."""

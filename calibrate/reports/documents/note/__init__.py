"""The technical note: one factor set of a run, written up for a code committee."""

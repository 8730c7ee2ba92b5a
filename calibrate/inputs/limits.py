"""The limits on input. They lie well above real use, and docs/study.md lists them."""

FILE_BYTES = 5_000_000
UNPACKED_BYTES = 20_000_000
STUDY_BYTES = 1_000_000
ROWS = 10_000
# A sheet of tests or of members: 10,000 rows, with room for titles, notes and other sheets.
FREE_ROWS = 20_000
FREE_UNPACKED_BYTES = 100_000_000
COLUMNS = 256
POINTS = 1_000_000
MEMBERS = 10_000  # in one family
LOAD_CASES = 2_000  # in one family
COMBINATIONS = 12
VARIABLES = 30  # in one formula
FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 100
STEPS = 300  # in one family

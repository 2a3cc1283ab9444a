"""From bytes to cells: encodings, tables, numerals and dates, however they were saved."""

"""One module for each question: its words, its JSON document and its files."""

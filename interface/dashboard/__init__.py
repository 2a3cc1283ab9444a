"""The dashboard. It shows what the rest of the package computes, and knows no formula."""

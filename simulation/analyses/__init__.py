"""The questions that take more than one negotiation to answer."""

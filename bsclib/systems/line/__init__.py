"""Two electrons on a line, with a contact interaction, in a basis of Hermite functions."""

"""The systems that the theory is applied to: two electrons on a line, and molecules."""

"""What a user calls: `solve`, sweeps, plots and the command."""

"""Speed and memory, each ratio measured side by side in one run: `make benchmark`."""

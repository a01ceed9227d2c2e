"""The paper's method: ranking the walls of a tree by their edge Gramians."""

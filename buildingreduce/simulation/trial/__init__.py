"""A week of closed-loop control of the full building, by several controllers in turn."""

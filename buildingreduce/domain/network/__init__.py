"""Networks of identical passive subsystems, as in the paper."""

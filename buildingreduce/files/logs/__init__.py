"""Reading trend logs as control systems and loggers export them."""

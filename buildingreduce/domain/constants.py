"""Spans of time, and the heat capacity of air, in SI."""

HOUR, DAY, WEEK, YEAR = 3600.0, 86400.0, 7 * 86400.0, 365 * 86400.0  # s
AIR_CAPACITANCE = 1.2 * 1005  # J/(m³·K): density times specific heat
AIR_PER_AREA = 3600.0  # J/(m²·K): the air of a room 3 m high

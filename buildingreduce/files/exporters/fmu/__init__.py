"""FMI 2.0 FMUs. One library for each platform reads any building from the FMU's resources."""

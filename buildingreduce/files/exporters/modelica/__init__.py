"""Modelica models made of the Modelica Standard Library's thermal components."""

"""Reading the zones, surfaces and constructions of IDF and epJSON files."""

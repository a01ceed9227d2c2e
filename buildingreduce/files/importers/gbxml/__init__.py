"""Reading the spaces, surfaces and constructions of gbXML files."""

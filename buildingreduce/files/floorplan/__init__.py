"""Reading and writing floorplans."""

"""The thickness, top, base and volume of chosen classes in a 3-D model."""

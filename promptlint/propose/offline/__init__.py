"""Values that can be found with no model. A variable that nobody wants costs more than a miss."""

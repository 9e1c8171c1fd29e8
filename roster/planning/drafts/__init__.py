"""A roster before it is published: its cells, pins, nurses in charge and labels of days off."""

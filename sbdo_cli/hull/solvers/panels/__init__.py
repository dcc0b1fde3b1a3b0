"""The Rankine-source panel method. Lengths are in units of the flow's length, and speeds of the ship's."""

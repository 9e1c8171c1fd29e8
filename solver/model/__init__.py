"""What the rules mean, as primitives, and the checker that measures a roster against them."""

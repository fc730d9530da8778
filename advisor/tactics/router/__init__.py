"""The dynamic programme that solves one leg, and the route that follows from it."""

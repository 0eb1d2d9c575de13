"""What all of Catfield stands on: errors, checks, feedback, limits and the parallel engine."""

"""The crew's commands that enter a course and change it."""

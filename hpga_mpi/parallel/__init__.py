"""The roles that ranks play, the activities that they run, and the decisions that steer them."""

"""Line systems: building the cheapest, and filling those that are given."""

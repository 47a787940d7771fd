"""The closed loop: what it earns, how fast it runs, and whether the feeder stays safe."""

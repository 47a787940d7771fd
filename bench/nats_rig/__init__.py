"""A NATS server, a proxy and sunflock's processes on loopback, for the benchmark and the tests."""

"""The simulated laboratory: a thermal plant behind SCPI instruments on loopback sockets."""

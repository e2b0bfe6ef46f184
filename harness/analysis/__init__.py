"""Statistics on timings, with timeouts as censored observations."""

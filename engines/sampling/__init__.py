"""Monte Carlo. To stay an independent check, it uses no simplification, modules or dominators."""

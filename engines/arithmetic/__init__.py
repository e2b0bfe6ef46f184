"""Plain computations on gates, which engines of several kinds build on."""

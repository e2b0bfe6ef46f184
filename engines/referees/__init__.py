"""The engines that judge the others. They use no simplification, modules or dominators."""

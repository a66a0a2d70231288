"""From subsystems to menus: the ways to build each, as rows of numbers."""

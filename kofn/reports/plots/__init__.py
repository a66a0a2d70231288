"""The plots of the views, as SVG. Matplotlib is imported when the first one is drawn."""

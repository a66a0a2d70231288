"""From menus and a goal to the best rows, with a bound."""

"""Plan WDM optical networks."""

"""From data to a risk, as the risk page and the population's page both need it."""

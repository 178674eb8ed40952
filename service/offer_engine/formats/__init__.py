"""Tables as people save them: forecasts, rosters and meter readings."""

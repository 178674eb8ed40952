"""OpenADR events from plans, and the client that posts them to a VTN."""

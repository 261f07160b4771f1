"""What do the counts and ages say of this river? Fitting the model, and testing its forecasts."""

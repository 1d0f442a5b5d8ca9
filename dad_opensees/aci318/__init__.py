"""Section strength and demand-to-capacity indexes of ACI 318-08, in SI: arrays in, arrays out."""

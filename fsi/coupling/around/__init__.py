"""The film on (z, θ) between elastic bodies, as a correction to the centred solution of the same point."""

"""Mathematics that knows no load: normal tails, quadrature, orthants and quadratic forms."""

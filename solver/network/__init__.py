"""What meets where: geometry, junctions, movements and right of way."""

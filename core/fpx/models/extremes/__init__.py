"""Return levels from data: block maxima and storm peaks, with a fitted tail."""

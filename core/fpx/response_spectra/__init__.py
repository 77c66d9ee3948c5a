"""What a base acceleration does to oscillators of many frequencies: rms, extreme, shock and fatigue damage."""

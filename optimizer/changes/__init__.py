"""From one plan to the next: carry it over, complete a list, move by hand, promise, and change little."""

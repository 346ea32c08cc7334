"""The parts of `Precedence`: what each activity needs and waited for, its slack, lateness and the bottleneck."""

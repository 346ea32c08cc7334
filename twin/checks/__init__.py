"""Verdicts on plans and on schedules made elsewhere, and the precedence graph."""

"""What was worked and what is owed, as figures. `roster.hours` has the actions and pages.

- `spans`: stretches of time and their paid minutes.
- `days`: a nurse's day as it really went, made of spans.
- `totals`: those days added up into payroll's columns.
- `closing`: the guard on the totals that payroll has had already.
- `ledger`: the balances of time owed and of leave.
"""

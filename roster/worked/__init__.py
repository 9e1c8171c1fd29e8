"""What the nurses' days come to, as figures. `roster.hours` has the actions and pages.

- `totals`: days added up into payroll's columns.
- `closing`: the guard on the totals that payroll has had already.
- `ledger`: keeping the ledger in step with leave and time records.
- `balances`: what the ledger comes to, in each leave year.
"""

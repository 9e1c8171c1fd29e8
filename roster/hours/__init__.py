"""What happened, balances, payroll and the staffing report."""

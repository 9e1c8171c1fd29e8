"""The demo: three made-up wards, dated from today."""

"""What every page uses: addresses, finding what an address names, forms and downloads."""

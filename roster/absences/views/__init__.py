"""The pages for leave, sick calls and mending."""

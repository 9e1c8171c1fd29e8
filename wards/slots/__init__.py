"""The slots of a rule's sentence. Each shows some of the parameters as words or as form fields, and reads them back."""

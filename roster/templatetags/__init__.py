"""The filters that templates can load. Django knows each library by the name of its module."""

"""The REST API. It calls the same actions as the pages, and they check the permissions.

The framework publishes the docstring of a view, of a view's action, and of a serializer of a body and its `get_`
methods, in the OpenAPI document or in the answer to OPTIONS. So those are described in comments here, and a docstring
on one of them is written for the API's users.
"""

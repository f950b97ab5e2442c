"""The searches. To add one, write its class in a new module and list it here.

Each names the features that it `handles`. Those that handle none search for plain colorings, a task at a time, and
are the values of `--method`. The others search for plans.
"""
